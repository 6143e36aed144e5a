// Folders of takes: their names, their flaws, and the report.
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/report/capture_report.h"
#include "support/takes.h"
#include "support/testing.h"

namespace fuelle {
namespace {

class CaptureSet : public testing::Test {
 protected:
  void add_take(const std::string& name, int note, const Blowing& blowing = steady(1.6, 1200),
                float gain = 1) {
    Sound sound = blow(typical_reed(note), blowing, 22050);
    std::ranges::transform(sound.samples, sound.samples.begin(),
                           [&](float sample) { return std::clamp(gain * sample, -0.7F, 0.7F); });
    write_audio(folder / name, sound, SampleFormat::pcm24);
  }

  std::map<std::string, std::string> redo_reasons() const {
    const Json document = describe_capture(capture_folder(folder.path()));
    std::map<std::string, std::string> reasons;
    for (const Json& redo : document["redo"]) {
      reasons[redo["source"]] += redo["reason"];
    }
    return reasons;
  }

  TemporaryFolder folder;
};

TEST(TakeName, GivesNoteHandDirectionAndRank) {
  const TakeName name = parse_take_name("Left_Open_F#3_octave");
  EXPECT_THAT(name.notes, ElementsAre(54));
  EXPECT_EQ(name.hand, Hand::left);
  EXPECT_EQ(name.direction, Direction::open);
  EXPECT_EQ(name.rank, Rank::octave);
  EXPECT_THAT(parse_take_name("Bb4").notes, ElementsAre(70));
  EXPECT_THAT(parse_take_name("57_a").notes, ElementsAre(57));
  EXPECT_THAT(parse_take_name("derecha sol#3 take 40").notes, ElementsAre(56));
  EXPECT_THAT(parse_take_name("ZOOM0012").notes, IsEmpty());
}

TEST_F(CaptureSet, TakesNotesFromTheTableTheNameOrTheSound) {
  add_take("first.WAV", 60);
  add_take("E4.flac", 64);
  add_take("ZOOM0012.wav", 67);
  write_text(folder / "._E4.flac", "not audio");
  write_text(
      folder / "Notes.csv",
      "\xEF\xBB\xBFMy set\r\n\r\nFile;MIDI note;Hand\r\nfirst.wav;60;Left\r\ngone.wav;62;\r\n");
  const Capture capture = capture_folder(folder.path());
  std::vector<int> notes;
  std::ranges::transform(capture.bank.reeds, std::back_inserter(notes),
                         [](const Reed& reed) { return reed.label.note; });
  EXPECT_THAT(notes, ElementsAre(60, 64, 67));
  EXPECT_EQ(capture.bank.reeds[0].label.hand, Hand::left);
  EXPECT_THAT(capture.warnings, ElementsAre(HasSubstr("Notes.csv:5: there is no take \"gone.wav\""),
                                            HasSubstr("steady notes")));
}

TEST_F(CaptureSet, SaysOnceThatAWholeSetIsNamedAnOctaveOff) {
  for (const auto& [name, note] : {std::pair("C5.wav", 60), {"E5.wav", 64}, {"G5.wav", 67}}) {
    add_take(name, note);
  }
  EXPECT_THAT(capture_folder(folder.path()).warnings,
              testing::Contains(HasSubstr("3 takes sound 1 octave lower")));
  EXPECT_THAT(redo_reasons(), IsEmpty());
}

TEST_F(CaptureSet, ListsTakesToRedoAndLetsNoneCostTheRest) {
  const Blowing swelling = swell(3, 1400);
  add_take("C4.wav", 60, swelling);
  add_take("D4.wav", 62, swelling, 8);
  add_take("E4.wav", 64, swelling, 0.01F);
  add_take("F4.wav", 66, swelling);
  add_take("G4.wav", 67);
  add_take("A4.wav", 69, swelling, 0);
  write_text(folder / "B4.wav", "no audio");
  const std::map<std::string, std::string> expected = {
      {"D4.wav", "clipped"},  {"E4.wav", "too quiet"}, {"F4.wav", "wrong note"},
      {"G4.wav", "no swell"}, {"A4.wav", "unusable"},  {"B4.wav", "unusable"}};
  EXPECT_EQ(redo_reasons(), expected);
  EXPECT_THAT(capture_folder(folder.path()).bank.reeds, SizeIs(5));
}

TEST_F(CaptureSet, KeepsTheBetterOfTwoTakesOfAReed) {
  add_take("a_C4.wav", 60, swell(3, 1400), 8);
  add_take("b_C4.wav", 60, swell(3, 1400));
  const Capture capture = capture_folder(folder.path());
  EXPECT_THAT(capture.bank.reeds, ElementsAre(testing::Field(&Reed::source, "b_C4.wav")));
  EXPECT_EQ(describe_capture(capture)["reeds"][0]["in_bank"], false);
}

TEST_F(CaptureSet, ReportsEachTakeWithItsNameAsText) {
  add_take("<img src=x onerror=f()> A3.wav", 57, swell(3, 1400));
  const TemporaryFolder pages;
  CaptureReport report(pages / "my report.html", 1);
  report.finish(capture_set(find_takes(folder.path()), {}, no_progress, report.observer()), "<b>");
  EXPECT_THAT(read_text(report.page()), AllOf(Not(HasSubstr("<img src=x")), Not(HasSubstr("<b>")),
                                              HasSubstr("&#60;img src=x"),
                                              HasSubstr("my%20report_files/000-resynthesis.wav")));
  const Audio original = read_audio(pages / "my report_files/000-original.wav");
  const Audio resynthesis = read_audio(pages / "my report_files/000-resynthesis.wav");
  for (const TimeSpan span : {TimeSpan{0.7, 0.9}, {1.4, 1.6}, {2.1, 2.3}}) {
    EXPECT_NEAR(db_from_power(mean_power(resynthesis.channel(0).during(span).samples) /
                              mean_power(original.channel(0).during(span).samples)),
                0, 0.5);
  }
}

}  // namespace
}  // namespace fuelle
