#include <rapidcheck.h>

#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/midi_file.h"
#include "fuelle/analysis/io/table.h"
#include "fuelle/analysis/io/text_file.h"
#include "support/signals.h"
#include "support/testing.h"

namespace fuelle {
namespace {

using namespace std::string_literals;

TEST(TextFile, ReadsTheEncodingsThatPeopleSave) {
  for (const std::string& saved : {"ré\nb"s, "\xEF\xBB\xBFré\r\nb"s, "r\xE9\rb"s,
                                   "\xFF\xFEr\0\xE9\0\r\0\n\0b\0"s, "\xFE\xFF\0r\0\xE9\0\n\0b"s}) {
    EXPECT_EQ(decode_text(saved), "ré\nb");
  }
}

TEST(Files, LeaveTheOldOneWholeUntilTheNewIsComplete) {
  const TemporaryFolder folder;
  write_text(folder / "out.wav", "old");
  AudioWriter(folder / "out.wav", 48000, 1, SampleFormat::pcm16)
      .write({{silence(0.1).samples}, 48000});
  EXPECT_EQ(read_text(folder / "out.wav"), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

TEST(Csv, KeepsTextFromBecomingAFormula) {
  EXPECT_EQ(csv_line(std::vector{"=1+1"s, "-2.5"s, "a,\"b\""s}), "'=1+1,-2.5,\"a,\"\"b\"\"\"\n");
}

TEST(Notes, AreReadInLettersAndSolfege) {
  for (const char* name : {"G#3", "Ab3", "gs3", "sol#3", "lab3", "56"}) {
    EXPECT_EQ(parse_note(name), 56) << name;
  }
  EXPECT_EQ(parse_note("128"), std::nullopt);
}

TEST(AudioFile, NamesTheFrameOfASampleThatIsNotANumber) {
  const TemporaryFolder folder;
  Sound sound = silence(0.1);
  sound.samples[480] = std::nanf("");
  write_audio(folder / "bad.wav", sound, SampleFormat::float32);
  EXPECT_THAT(error_of([&] { read_audio(folder / "bad.wav"); }),
              AllOf(HasSubstr("bad.wav"), HasSubstr("0.01")));
}

TEST(AudioFile, GivesTheLibrarysReasonForRefusing) {
  const TemporaryFolder folder;
  write_text(folder / "bad.wav", "RIFF\x24\0\0\0WAVEjunk and more junk"s);
  EXPECT_THAT(error_of([&] { read_audio(folder / "bad.wav"); }),
              AllOf(HasSubstr("bad.wav"), HasSubstr("chunk")));
}

TEST(AudioFile, ReadsWhatRecordersWrite) {
  REQUIRE_DATA("wav-variants");
  int files = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(test_data("wav-variants"))) {
    if (is_audio_file(entry.path())) {
      EXPECT_GT(read_audio(entry.path()).frames(), 0) << entry.path();
      ++files;
    }
  }
  EXPECT_EQ(files, 10);
}

TEST(MidiFile, AppliesOneTracksTempoChangesToAnother) {
  const Bytes file = {'M', 'T', 'h', 'd', 0, 0, 0, 6, 0, 1, 0, 2, 0, 96,
                      // From the second crotchet on, one a second.
                      'M', 'T', 'r', 'k', 0, 0, 0, 11, 96, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40, 0, 0xFF,
                      0x2F, 0, 'M', 'T', 'r', 'k', 0, 0, 0, 12, 48, 0x90, 60, 100, 0x81, 0x10, 60,
                      0, 0, 0xFF, 0x2F, 0};
  const std::vector<ScoreNote> notes = parse_midi_file(file, "a.mid").notes();
  ASSERT_THAT(notes, SizeIs(1));
  EXPECT_DOUBLE_EQ(notes[0].span.start_s, 0.25);
  EXPECT_DOUBLE_EQ(notes[0].span.end_s, 1.5);
}

TEST(MidiFile, KeepsARestOfHours) {
  Score score;
  score.add(ScoreNote{{12000, 12001}, 0, 60, 90});
  const Score again = parse_midi_file(encode_midi_file(score), "a.mid");
  EXPECT_NEAR(again.notes().at(0).span.start_s, 12000, 1e-4);
}

TEST(MidiFile, ReadsOrRefusesAnyDamage) {
  Score score;
  score.add(ScoreNote{{0.5, 1}, 3, 60, 90});
  const Bytes file = encode_midi_file(score);
  EXPECT_TRUE(rc::check([&](std::size_t position, std::uint8_t byte) {
    Bytes damaged = file;
    damaged[position % file.size()] = byte;
    const std::string error = error_of([&] { parse_midi_file(damaged, "a.mid"); });
    RC_ASSERT(error == "no error" || error.starts_with("a.mid"));
  }));
}

TEST(MidiFile, AgreesWithMidoOnThePublicCases) {
  REQUIRE_DATA("midi-cases");
  const Table table = read_table(test_data("midi-cases/expected.csv"), [](const TableRow& row) {
                        return row.cells.size() == 6;
                      }).value_or(Table());
  ASSERT_GT(table.rows.size(), 40);
  for (const TableRow& row : std::span(table.rows).subspan(1)) {
    const Score score = read_midi_file(test_data("midi-cases") / row.cell(0));
    EXPECT_EQ(score.notes().size(), table.number(row, 4)) << row.cell(0);
    EXPECT_NEAR(score.seconds, table.number(row, 5).value_or(score.seconds), 0.001) << row.cell(0);
  }
  for (const char* name : {"test-non-midi-track.mid", "test-running-status-sysex.mid"}) {
    EXPECT_THAT(read_midi_file(test_data("midi-cases") / name).notes(), SizeIs(8));
  }
}

}  // namespace
}  // namespace fuelle
