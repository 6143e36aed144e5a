#include "fuelle/analysis/io/scala.h"

#include "fuelle/analysis/io/wave_file.h"
#include "fuelle/synth/pitch/tuning.h"
#include "support/testing.h"

namespace fuelle {
namespace {

double hz_of_key(const Bytes& bytes, std::uint8_t key) {
  const synth::pitch::StoredTuning* tuning = synth::pitch::stored_tuning(bytes);
  return tuning != nullptr && tuning->plays(key) ? hz_from_note(tuning->key_pitches[key]) : 0;
}

TEST(Scala, ReadsRatiosCentsCommentsAndDecimalCommas) {
  EXPECT_THAT(parse_scala_scale("! a\n\n 4 notes\n!\n100,5 cents\n3 / 2 ! fifth\n\n-50.\n2", "x"),
              ElementsAre(DoubleNear(1.005, 1e-9), DoubleNear(7.01955, 1e-5), -0.5, 12));
}

TEST(Scala, NamesTheLineAndTheCure) {
  const auto error_in = [](const char* text) {
    return error_of([&] { parse_scala_scale(text, "x.scl"); });
  };
  EXPECT_THAT(error_in("d\n2\n3/0\n2/1"), HasSubstr("x.scl:3: \"3/0\" should be a pitch"));
  EXPECT_THAT(error_in("d\n3\n3/2\n2/1"), HasSubstr("each of its 3 notes"));
  EXPECT_THAT(error_in("d\n99999999\n"), HasSubstr("from 1 to 1024"));
  EXPECT_THAT(error_in("d\n1\n1/1"), HasSubstr("the period"));
  EXPECT_THAT(error_of([] { parse_keyboard_map("2\n0\n127\n60\n61\n440\n0\n0\nx", "x.kbm"); }),
              HasSubstr("is not mapped"));
  EXPECT_THAT(error_of([] { read_tuning("pentatonik", {}); }),
              HasSubstr("did you mean \"pentatonic\""));
}

TEST(Scala, PublicFilesGiveTheirPitches) {
  REQUIRE_DATA("scala-tunings");
  const auto tuning = [](const char* scale, const char* map = nullptr) {
    return read_tuning(
        test_data("scala-tunings") / scale,
        map != nullptr ? std::optional(test_data("scala-tunings") / map) : std::nullopt);
  };
  for (const char* plain : {"12-intune.scl", "12-intune-dosle.scl", "12-intune-nodesc.scl"}) {
    EXPECT_NEAR(hz_of_key(tuning(plain), 69), 440, 1e-3);
  }
  EXPECT_NEAR(hz_of_key(tuning("12-shuffled.scl"), 61), hz_from_note(62), 1e-3);
  EXPECT_NEAR(hz_of_key(tuning("ED3-17.scl"), 77), 3 * hz_from_note(60), 0.01);
  EXPECT_NEAR(hz_of_key(tuning("carlos-alpha.scl"), 50), hz_from_note(60 - 7.8), 1e-3);
  EXPECT_NEAR(hz_of_key(tuning("12-intune.scl", "empty-note69-dosle.kbm"), 57), 226, 1e-3);
  EXPECT_NEAR(hz_of_key(tuning("31edo.scl", "31edo_meantone.kbm"), 64), 440 * std::exp2(-13 / 31.0),
              1e-3);
  EXPECT_EQ(hz_of_key(tuning("12-intune.scl", "mapping-whitekeys-c261.kbm"), 61), 0);
  EXPECT_NEAR(hz_of_key(tuning("12-intune.scl", "mapping-whitekeys-c261.kbm"), 64),
              hz_from_note(62), 1e-3);
  for (const auto& entry : std::filesystem::directory_iterator(test_data("scala-tunings"))) {
    const Path name = entry.path().filename();
    if (name.extension() == ".scl" || name.extension() == ".kbm") {
      const Bytes bytes =
          name.extension() == ".scl" ? tuning(name.c_str()) : tuning("zeus22.scl", name.c_str());
      EXPECT_NE(synth::pitch::stored_tuning(bytes), nullptr) << name;
    }
  }
}

TEST(WaveFile, TakesPublicSingleCyclesAndRefusesARecording) {
  REQUIRE_DATA("akwf");
  for (const auto& entry : std::filesystem::directory_iterator(test_data("akwf"))) {
    if (entry.path().extension() == ".wav") {
      EXPECT_EQ(read_wave(entry.path()).size(), 8200);
    }
  }
  EXPECT_THAT(error_of([] { read_wave(test_data("harmonium/A3.flac")); }),
              HasSubstr("a single cycle"));
}

}  // namespace
}  // namespace fuelle
