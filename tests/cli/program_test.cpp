// The commands as a new user runs them.
#include "support/program.h"

#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/midi_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/datasets/logger_model.h"
#include "support/banks.h"
#include "support/signals.h"
#include "support/testing.h"

namespace fuelle {
namespace {

class Cli : public testing::Test {
 protected:
  Ran run(const CommandLine& arguments) const { return run_program(folder, arguments); }
  bool exists(const std::string& name) const { return std::filesystem::exists(folder / name); }

  Ran run_swell_job(const Path& recordings) const {
    return run({"hil", "run", source_file("rigs/jobs/swell.json"), "--rig",
                source_file("rigs/boards/simulated.json"), "--recordings", recordings, "-o",
                "swell"});
  }

  TemporaryFolder folder;
};

TEST_F(Cli, DemoGoesFromNothingToAVerdictThatCanBeMeasuredAgain) {
  const Ran ran = run({"demo"});
  ASSERT_EQ(ran.status, 0) << ran.output << ran.errors;
  EXPECT_THAT(ran.output, AllOf(HasSubstr("Verdict: pass"), HasSubstr("simulated"),
                                HasSubstr("synthetic"), HasSubstr("fuelle-demo/run/report.html")));
  for (const char* name :
       {"capture.html", "run/report.html", "run/junit.xml", "run/results.json"}) {
    EXPECT_TRUE(exists(std::string("fuelle-demo/") + name)) << name;
  }
  EXPECT_THAT(peak_level(read_audio(folder / "fuelle-demo/tango.wav").channels[0]),
              DoubleNear(0.55, 0.4));
  const Ran again = run({"measure", "polyphony", "fuelle-demo/run/audio/02-polyphony.wav", "--midi",
                         "fuelle-demo/run/audio/02-polyphony.mid", "--json"});
  EXPECT_EQ(again.json()["polyphony"],
            read_json(folder / "fuelle-demo/run/results.json")["checks"][1]["values"]["polyphony"]);
}

void expect_demo_passes_on(const Path& recordings) {
  const TemporaryFolder folder;
  const Ran ran = run_program(folder, {"demo", "--recordings", recordings, "--json"});
  ASSERT_EQ(ran.status, 0) << ran.output << ran.errors;
  const Json spectrum = ran.json()["checks"][2]["values"];
  EXPECT_EQ(spectrum["reference"], "the recordings");
  EXPECT_LE(figure_at(spectrum, "spectral_error_db.median"), 1.5);
  EXPECT_LE(figure_at(spectrum, "spectral_error_db.worst"), 3);
}

TEST(Slow, TheDemoPassesOnRealInstruments) {
  for (const char* set : {"bandoneon", "harmonium", "accordion-musette", "accordion-reed-pairs"}) {
    REQUIRE_DATA(set);
    expect_demo_passes_on(test_data(set));
  }
  for (const char* reed : {"reed1_", "reed2_"}) {
    const TemporaryFolder singles;
    for (const auto& entry :
         std::filesystem::directory_iterator(test_data("accordion-reed-pairs"))) {
      if (entry.path().filename().string().starts_with(reed)) {
        std::filesystem::copy(entry.path(), singles.path());
      }
    }
    expect_demo_passes_on(singles.path());
  }
}

TEST_F(Cli, TheSwellJobPassesOnTheLoggersTakes) {
  REQUIRE_DATA("pressure-takes");
  const Ran ran = run_swell_job(std::filesystem::absolute(test_data("pressure-takes")));
  EXPECT_EQ(ran.status, 0) << ran.output;
}

TEST_F(Cli, CapturesInspectsExportsRendersAndReplays) {
  write_logged_take(folder / "takes/left_close_A3", blow(typical_reed(57), swell(4, 1400)),
                    swell(4, 1400));
  const Json reed = run({"capture", "takes", "-o", "my.bank", "--json"}).json()["reeds"].at(0);
  EXPECT_EQ(reed["midi_note"], 57);
  EXPECT_EQ(reed["hand"], "left");
  EXPECT_EQ(reed["direction"], "close");
  EXPECT_EQ(reed["rank"], "fundamental");
  EXPECT_NEAR(reed["detune_cents_per_kpa"], typical_reed(57).cents_per_kpa, 0.1);
  EXPECT_EQ(run({"inspect", "my.bank", "--json"}).json()["reeds"][0]["hz"], reed["hz"]);
  EXPECT_EQ(run({"export", "my.bank", "-o", "tables"}).status, 0);
  EXPECT_TRUE(exists("tables/057_left_close_A3.wav"));

  write_bytes(folder / "note.mid", encode_midi_file(one_note(69)));
  ASSERT_EQ(
      run({"render", "--set", "detune_amount=0", "note.mid", "--engine", "bandoneon", "--bank",
           "my.bank", "--rate", "44100", "--set", "concert_pitch=432", "-o", "note.wav"})
          .status,
      0);
  EXPECT_NEAR(pitch_near(read_audio(folder / "note.wav").channel(0), 435), 432, 0.2);
  EXPECT_EQ(run_swell_job("takes").status, 0);
}

TEST_F(Cli, MeasuresARecordingMadeElsewhereAndExitsByItsLimit) {
  Score score;
  Sound sound = silence(3, 44100);
  for (const double time_s : {0.5, 1.2, 1.9}) {
    score.add(ScoreNote{{time_s, time_s + 0.3}, 0, 69, 100});
    add_tone(sound, {time_s + 0.012, time_s + 0.3}, 440, sawtooth(), 0.001);
  }
  write_bytes(folder / "played.mid", encode_midi_file(score));
  write_audio(folder / "heard.flac", sound, SampleFormat::pcm16);
  write_audio(folder / "dead.wav", silence(3), SampleFormat::pcm16);
  const Ran ran = run({"measure", "latency", "heard.flac", "--midi", "played.mid", "--max",
                       "latency_ms.median=10", "--json"});
  EXPECT_NEAR(figure_at(ran.json(), "latency_ms.median"), 12, 0.1);
  EXPECT_EQ(ran.status, 1);
  EXPECT_EQ(run({"measure", "dropouts", "heard.flac", "--json"}).json()["dropouts"], Json::array());
  const Ran dead = run({"measure", "latency", "dead.wav", "--midi", "played.mid", "--json"});
  EXPECT_EQ(dead.json()["outcome"], "not measured");
  EXPECT_EQ(dead.status, 1);
}

TEST_F(Cli, PlotsAFolderOfRunsAsATrend) {
  write_text(folder / "job.json",
             R"({"engine": "loopback", "checks": [{"measure": "audio_latency", "trials": 3}]})");
  for (const char* name : {"runs/a", "runs/b"}) {
    ASSERT_EQ(run({"hil", "run", "job.json", "--rig", source_file("rigs/boards/simulated.json"),
                   "-o", name})
                  .status,
              0);
  }
  write_text(folder / "runs/c/results.json", "{");
  const Ran ran = run({"hil", "trend", "runs", "-o", "trend.html", "--json"});
  EXPECT_EQ(ran.json()["runs"], 2);
  EXPECT_THAT(ran.errors, HasSubstr("runs/c/results.json"));
  EXPECT_THAT(read_text(folder / "trend.html"), HasSubstr("Median latency"));
}

TEST_F(Cli, BadInputExitsWith2NamesTheCureAndTouchesNoRecording) {
  write_audio(folder / "takes/A3.wav", blow(typical_reed(57), steady(2, 900)), SampleFormat::pcm16);
  write_bytes(folder / "note.mid", encode_midi_file(one_note(69)));
  const Bytes take = read_bytes(folder / "takes/A3.wav", megabyte);
  for (const auto& [arguments, cure] : std::vector<std::pair<CommandLine, std::string>>{
           {{"capture", "nowhere", "-o", "a.bank"}, "give a folder of recordings"},
           {{"capture", "takes", "-o", "takes/A3.wav"}, "a bank is no audio file"},
           {{"render", "note.mid", "--engine", "bandonion", "-o", "a.wav"},
            "did you mean \"bandoneon\""},
           {{"render", "note.mid", "--set", "voices=0", "-o", "a.wav"}, "from 1 to 256"},
           {{"inspect", "note.mid"}, "not a bank"},
           {{"measure", "latency", "takes/A3.wav"}, "--midi"},
           {{"hil", "run"}, "required"}}) {
    const Ran ran = run(arguments);
    EXPECT_EQ(ran.status, 2) << cure;
    EXPECT_THAT(ran.errors, HasSubstr(cure));
  }
  EXPECT_EQ(read_bytes(folder / "takes/A3.wav", megabyte), take);
}

}  // namespace
}  // namespace fuelle
