#include "fuelle/analysis/bank/describe.h"
#include "fuelle/analysis/bank/export.h"
#include "fuelle/analysis/io/audio_file.h"
#include "support/banks.h"
#include "support/signals.h"
#include "support/testing.h"

namespace fuelle {
namespace {

TEST(BankFile, OpensAsItWasSaved) {
  Bank bank = plain_bank();
  bank.reeds[3].source = "ré 3.wav";
  bank.key_sounds.push_back({true, {{0.25F, -0.5F, 1}, 8000}});
  const Bytes bytes = encode_bank(bank);
  const Bank opened = decode_bank(bytes, "a.bank");
  EXPECT_EQ(json_text(describe_bank(opened)), json_text(describe_bank(bank)));
  EXPECT_EQ(encode_bank(opened), bytes);
}

TEST(BankFile, IsRefusedOnHostAndBoardWithAnyBitFlippedOrAnyEndCutOff) {
  const Bytes bytes = encode_bank(bank_of({plain_reed(84)}));
  const auto is_refused = [](const Bytes& damaged) {
    return engine_named("bandoneon").memory_bytes({48000, damaged}) == 0 &&
           error_of([&] { decode_bank(damaged, "a.bank"); }).starts_with("a.bank: ");
  };
  ASSERT_FALSE(is_refused(bytes));
  for (std::size_t position = 0; position < bytes.size(); ++position) {
    Bytes flipped = bytes;
    flipped[position] ^= 1U << position % 8;
    EXPECT_TRUE(is_refused(flipped)) << position;
    EXPECT_TRUE(is_refused({bytes.begin(), bytes.begin() + static_cast<std::ptrdiff_t>(position)}))
        << position;
  }
}

TEST(BankFile, IsRefusedIfItClaimsToEndWithinItsHeader) {
  Bytes bytes = encode_bank(bank_of({plain_reed(84)}));
  std::fill_n(&bytes[offsetof(synth::BankHeader, byte_count)], sizeof(std::uint32_t), 0);
  EXPECT_EQ(synth::check_bank(bytes), synth::BankStatus::corrupt);
}

TEST(BankExport, WritesATaggedCycleForEachBreakpoint) {
  const TemporaryFolder folder;
  export_bank(bank_of({plain_reed(57)}), folder.path());
  const Bytes file = read_bytes(folder / "057_A3.wav", megabyte);
  EXPECT_THAT(std::string(file.begin(), file.end()),
              HasSubstr(std::string("clm \x24\0\0\0<!>2048 ", 16)));
  const Audio audio = read_audio(folder / "057_A3.wav");
  ASSERT_EQ(audio.frames(), 3 * 2048);
  // The second cycle four times over, as a tone of 1 Hz.
  Sound tone{{}, 2048};
  for (int repeat = 0; repeat < 4; ++repeat) {
    tone.samples.insert(tone.samples.end(), &audio.channels[0][2048], &audio.channels[0][4096]);
  }
  EXPECT_NEAR(tone_db(tone, 7) - tone_db(tone, 1),
              db_from_gain(plain_amplitude(7, 800) / plain_amplitude(1, 800)), 0.01);
}

TEST(BankExport, WritesRegressionsWithUsersTextAsText) {
  Reed reed = plain_reed(57);
  reed.source = "=cmd|x.wav";
  EXPECT_THAT(regressions_csv(bank_of({reed})),
              AllOf(HasSubstr("midi_note,note,hand,direction,rank"),
                    HasSubstr(",'=cmd|x.wav,measured,220,"), HasSubstr(",-10,")));
}

}  // namespace
}  // namespace fuelle
