#include "fuelle/analysis/io/scala.h"
#include "support/banks.h"
#include "support/engines.h"
#include "support/signals.h"
#include "support/testing.h"

namespace fuelle {
namespace {

double pitch_heard(BareEngine& mono, double near) {
  mono.render(0.05);
  return note_from_hz(pitch_near(mono.listen(0.2), hz_from_note(near)));
}

void touch_at(BareEngine& mono, double x) {
  const auto value = static_cast<int>(std::lround(x * 16383));
  mono.send(synth::control_change(0, 16, value / 128));
  mono.send(synth::control_change(0, 48, value % 128));
}

TEST(Mono, PlaysTheLastKeyHeldAndGoesBackToTheOneBefore) {
  BareEngine mono("mono");
  mono.set("transpose", 0.25F).set("octave", 1);
  mono.send(synth::note_on(0, 50, 100));
  mono.send(synth::note_on(0, 57, 100));
  EXPECT_NEAR(pitch_heard(mono, 69), 69.25, 0.002);
  mono.send(synth::note_off(0, 57));
  EXPECT_NEAR(pitch_heard(mono, 62), 62.25, 0.002);
  mono.send(synth::note_off(0, 50));
  mono.render(0.3);
  EXPECT_EQ(mono->sounding_voices(), 0);
}

TEST(Mono, ATouchLandsInTuneAndThenSlides) {
  BareEngine mono("mono");
  mono.set("input", "linear").set("scale", "rast").set("attack_fretting", "on");
  touch_at(mono, 15.2 / 24);
  mono.send(synth::note_on(0, 1, 100));
  EXPECT_NEAR(pitch_heard(mono, 63.5), 63.5, 0.002);
  touch_at(mono, 18.3 / 24);
  EXPECT_NEAR(pitch_heard(mono, 66.3), 66.3, 0.003);
  mono.set("steepness", 1);
  EXPECT_NEAR(pitch_heard(mono, 67), 67, 0.002);
}

TEST(Mono, StepsThroughASequenceStoredOnChannel16) {
  BareEngine mono("mono");
  mono.set("input", "sequence");
  mono.send(synth::note_on(15, 62, 100));
  mono.send(synth::note_on(15, 70, 100));
  EXPECT_EQ(mono->sounding_voices(), 0);
  for (const double pitch : {62, 70, 62}) {
    mono.send(synth::note_on(0, 30, 100));
    EXPECT_NEAR(pitch_heard(mono, pitch), pitch, 0.002);
  }
}

TEST(Mono, ItsVibratoCanDriveTheLevel) {
  BareEngine mono("mono");
  mono.set("vibrato_rate", 2).set("to_level", 3).set("brightness", 0);
  mono.send(synth::note_on(0, 93, 100));
  const Sound sound = mono.listen(1);
  EXPECT_NEAR(
      level_db(sound.view().during({0.62, 0.64})) - level_db(sound.view().during({0.87, 0.89})), 6,
      0.1);
}

TEST(Mono, AReedSlidesOverThreeOctavesWithItsOwnTimbreAndNoClick) {
  const Bytes bank = encode_bank(plain_bank());
  BareEngine mono("mono", {48000, bank});
  mono.set("portamento", 0.5F).set("portamento_ring", 100);
  mono.send(synth::note_on(0, 45, 127));
  const Sound low = mono.listen(0.4);
  EXPECT_NEAR(tone_db(low, 330) - tone_db(low, 110),
              db_from_gain(plain_amplitude(3, 1500) / plain_amplitude(1, 1500)), 0.2);
  mono.send(synth::note_on(0, 81, 127));
  for (const double power : power_envelope(mono.listen(2).samples, 2400)) {
    EXPECT_NEAR(db_from_power(power), level_db(low), 1.5);
  }
  EXPECT_NEAR(pitch_heard(mono, 81), 81, 0.002);
}

TEST(Mono, ABrightWaveDoesNotAlias) {
  const Bytes wave = stored_wave_of(sawtooth(200));
  BareEngine mono("mono", {48000, {}, wave});
  mono.send(synth::note_on(0, 100, 127));
  const Sound sound = mono.listen(0.3);
  const double hz = hz_from_note(100);
  EXPECT_NEAR(tone_db(sound, 2 * hz) - tone_db(sound, hz), -6, 0.1);
  EXPECT_LT(tone_db(sound, 48000 - 10 * hz) - tone_db(sound, hz), -90);
}

TEST(Tunings, ServeBothMonoAndTheBandoneon) {
  KeyboardMap map{.reference_key = 69, .reference_hz = 415, .degrees = {0, 1, std::nullopt, 2}};
  const Bytes tuning = encode_tuning(parse_scala_scale("thirds\n3\n5/4\n700.\n2", "x.scl"), map);
  const Bytes bank = encode_bank(plain_bank());
  for (const char* name : {"mono", "bandoneon"}) {
    BareEngine engine(name, {48000, bank, {}, tuning});
    if (name == std::string("bandoneon")) {
      engine.set("detune_amount", 0).set("tuning_spread", 0);
    }
    engine.send(synth::note_on(2, 62, 100));
    EXPECT_EQ(engine->sounding_voices(), 0);
    // Key 69 is the third of two octaves up.
    engine.send(synth::note_on(2, 64, 100));
    const double pitch = note_from_hz(415 / 1.25 / 2);
    EXPECT_NEAR(pitch_heard(engine, pitch), pitch, 0.003) << name;
  }
}

}  // namespace
}  // namespace fuelle
