// `fuelle record`, with a synthetic player and logger on JACK and a pseudo-terminal.
#include <atomic>
#include <csignal>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/rigs/links/waiting.h"
#include "support/jack.h"
#include "support/program.h"
#include "support/takes.h"
#include "support/testing.h"

namespace fuelle {
namespace {

// Plays its next note each time that the logger is started, or on cue.
class Player {
 public:
  Player(const Path& port, const std::vector<int>& notes) : terminal_(port) {
    for (const int note : notes) {
      sounds_.push_back(blow(typical_reed(note), blowing_));
    }
    client_ = std::make_unique<JackClient>("player", 0, 2,
                                           [this](const JackBlock& block) { process(block); });
  }

  void cue() { cued_ = true; }
  void wait_until_alone() const { client_->wait_for_visitors_to_leave(); }

 private:
  void obey(char letter) {
    logger_.equalised = logger_.equalised || letter == '=';
    logging_ = letter == '1' || (logging_ && letter != '0');
    terminal_.write(
        letter == '?' ? "@" : (letter == '=' ? "+" : (letter == '1' ? logger_.header() : "")));
    cued_ = cued_ || letter == '1';
  }

  void process(const JackBlock& block) {
    std::ranges::for_each(terminal_.read(), [&](char letter) { obey(letter); });
    if (cued_.exchange(false)) {
      sound_ = next_ < sounds_.size() ? sounds_[next_++].view() : SoundView();
      frame_ = 0;
      row_ = 0;
    }
    for (int index = 0; index < jack_block_frames; ++index, ++frame_) {
      block.outputs[0][index] = frame_ < sound_.samples.size() ? sound_.samples[frame_] : 0;
      block.outputs[1][index] =
          logging_ && frame_ < pulses_.samples.size() ? pulses_.samples[frame_] : 0;
    }
    for (; logging_ && logger_.time_of_row(row_) < static_cast<double>(frame_) / 48000; ++row_) {
      terminal_.write(logger_.row(row_, blowing_.pressure.at(logger_.time_of_row(row_))));
    }
  }

  PseudoTerminal terminal_;
  LoggerModel logger_{.long_format = true};
  Blowing blowing_ = swell(3.2, 1300);
  Sound pulses_ = sync_pulses(logger_, 30, 48000);
  std::vector<Sound> sounds_;
  SoundView sound_;
  std::size_t next_ = 0;
  std::size_t frame_ = 0;
  int row_ = 0;
  bool logging_ = false;
  std::atomic<bool> cued_ = false;
  std::unique_ptr<JackClient> client_;
};

class Record : public testing::Test {
 protected:
  TemporaryFolder folder;
  std::optional<JackServer> server{std::in_place};
  CommandLine arguments = {"record",   "-o",      "set",    "--device", "player",
                           "--logger", "port",    "--hand", "left",     "--direction",
                           "close",    "--notes", "A3,C4"};
};

TEST_F(Record, AsksAgainForAWrongNoteAndGivesTakesThatCaptureReadsTruly) {
  const Player player(folder / "port", {57, 62, 60});
  const Ran ran = run_program(folder, arguments);
  ASSERT_EQ(ran.status, 0) << ran.errors;
  EXPECT_THAT(ran.errors, AllOf(HasSubstr("2/2  Play left hand, closing, C4"),
                                HasSubstr("wrong note: it is named C4 but sounds D4")));
  EXPECT_TRUE(std::filesystem::exists(folder / "set/rejected/left_close_C4_take_1.wav"));
  const Capture capture = capture_folder(folder / "set");
  ASSERT_THAT(capture.bank.reeds, SizeIs(2));
  for (const Reed& reed : capture.bank.reeds) {
    expect_detune(reed, typical_reed(reed.label.note));
  }
  EXPECT_THAT(capture.takes[0].warnings, IsEmpty());
}

TEST_F(Record, KeepsATakeThatIsKilledAndGoesOnWhereItStopped) {
  const Path interrupted = folder / "set/interrupted/left_close_C4_take_1.wav";
  {
    const Player player(folder / "port", {57, 60});
    RunningProgram program(folder.path(), arguments);
    ASSERT_TRUE(program.wait_for("2/2"));
    // Two seconds of two channels of three bytes.
    keep_trying(60, [&] {
      std::error_code absent;
      if (std::filesystem::file_size(interrupted, absent) < 2 * 48000 * 6 || absent) {
        throw RigError("the take does not grow");
      }
    });
    program.signal(SIGKILL);
    program.finish();
    player.wait_until_alone();
  }
  EXPECT_GT(peak_level(read_audio(interrupted).channel(0).during({1.5, 1.9}).samples), 0.05);
  EXPECT_GT(read_text(Path(interrupted).replace_extension(".tsv")).size(), 10000);
  const Bytes first = read_bytes(folder / "set/left_close_A3.wav", 10 * megabyte);

  // A server takes long to get over a client that was killed.
  server.emplace();
  const Player player(folder / "port", {60});
  const Ran ran = run_program(folder, arguments);
  EXPECT_THAT(ran.errors, Not(HasSubstr("A3")));
  EXPECT_THAT(ran.output, HasSubstr("2 of 2 takes"));
  EXPECT_EQ(read_bytes(folder / "set/left_close_A3.wav", 10 * megabyte), first);
  EXPECT_TRUE(std::filesystem::exists(interrupted));
}

TEST_F(Record, WorksWithoutALoggerAndStopsWhenNobodyPlays) {
  Player player(folder / "port", {69});
  RunningProgram program(folder.path(), {"record", "-o", "set", "--device", "player", "--notes",
                                         "A4,B4", "--wait", "3"});
  ASSERT_TRUE(program.wait_for("Play A4"));
  player.cue();
  const Ran ran = program.finish();
  EXPECT_EQ(ran.status, 3);
  EXPECT_THAT(ran.errors, HasSubstr("no note was heard for 3 s"));
  EXPECT_EQ(capture_folder(folder / "set").bank.reeds.at(0).source, "A4.wav");
}

TEST(RecordPlan, CoversBothReedsOfEveryToneOfTheLayout) {
  const TemporaryFolder folder;
  const Json takes =
      run_program(folder, {"record", "-o", "set", "--reeds", "separately", "--list", "--json"})
          .json()["takes"];
  // A few tones are on two buttons.
  EXPECT_THAT(takes.size(), AllOf(testing::Gt(270), testing::Le(284)));
  EXPECT_EQ(takes[0]["name"], "right_open_A3_fundamental");
}

}  // namespace
}  // namespace fuelle
