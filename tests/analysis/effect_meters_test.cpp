// Each meter is given a sound whose faults were put in by hand.
#include "fuelle/analysis/measure/envelope.h"
#include "fuelle/analysis/measure/pitch_curve.h"
#include "fuelle/analysis/measure/shift.h"
#include "fuelle/analysis/measure/tracking.h"
#include "fuelle/datasets/string_model.h"
#include "support/signals.h"
#include "support/testing.h"

namespace fuelle {
namespace {

TEST(TrackingMeter, CountsWrongAndLostNotesAndWaitsForTheRightOne) {
  const std::vector<ScoreNote> played = {{{0.1, 0.5}, 0, 69},
                                         {{0.8, 1.2}, 0, 81},
                                         {{1.5, 1.9}, 0, 50},
                                         {{1.5, 1.9}, 0, 62},
                                         {{1.5, 1.9}, 0, 66}};
  Sound heard = silence(2.2);
  add_tone(heard, {0.112, 0.5}, 440, {0.1}, 0.001);
  add_tone(heard, {0.805, 0.84}, 440, {0.1}, 0.001);
  add_tone(heard, {0.84, 1.2}, 880, {0.1}, 0.001);
  for (const int note : {50, 66, 78}) {
    add_tone(heard, {1.52, 1.9}, hz_from_note(note), {0.05});
  }
  const Measurement measurement = measure_tracking(heard, played);
  EXPECT_DOUBLE_EQ(figure(measurement, "precision"), 0.8);
  EXPECT_DOUBLE_EQ(figure(measurement, "recall"), 0.8);
  EXPECT_NEAR(figure(measurement, "latency_ms.median"), (12 + 40) / 2.0, 1.5);
  EXPECT_FALSE(measure_tracking(silence(2.2), played).measured);
}

TEST(ShiftMeter, ReadsAWrongPitchADelayAndASpur) {
  const Sound input = harmonic_tone(57, 1, test_rate_hz);
  Sound heard = silence(1.3);
  add_tone(heard, {0.109, 1.117}, hz_from_note(56.03), {0.1}, 0.0001);
  add_tone(heard, {0.109, 1.117}, 1100, {0.001});
  const ShiftTrial trial = judge_shift(heard, input, 57, -1);
  EXPECT_NEAR(trial.pitch_error_cents, 3, 0.02);
  EXPECT_NEAR(trial.off_harmonic_db, -40, 0.2);
  EXPECT_NEAR(trial.onset_delay_ms, 9, 0.3);
  EXPECT_NEAR(trial.end_delay_ms, 17, 0.5);
  EXPECT_NEAR(judge_shift(input, input, 57, -2).pitch_error_cents, 200, 0.1);
  EXPECT_FALSE(present_shifts({judge_shift(silence(1.3), input, 57, -1)}).measured);
}

TEST(EnvelopeMeter, FindsDoubledAttacksAndWobble) {
  const Sound input = pluck_score(random_chords(12, 40, 70, 0.4, 1), test_rate_hz);
  const auto changed = [&](float echo, double wobble) {
    Sound output = silence(input.view().seconds());
    for (std::size_t frame = 2400; frame < input.samples.size(); ++frame) {
      const double gain =
          gain_from_db(wobble * std::sin(two_pi * 4 * static_cast<double>(frame) / test_rate_hz));
      output.samples[frame] = static_cast<float>(gain) *
                              (input.samples[frame - 960] + echo * input.samples[frame - 2400]);
    }
    return measure_envelope(output, input);
  };
  EXPECT_EQ(figure(changed(0, 0), "doubled_attacks_percent"), 0);
  EXPECT_EQ(figure(changed(0, 0), "attack_delay_ms"), 20);
  EXPECT_LT(figure(changed(0, 0), "level_wobble_db"), 0.01);
  EXPECT_GT(figure(changed(1, 0), "doubled_attacks_percent"), 90);
  EXPECT_NEAR(figure(changed(0, 2), "level_wobble_db"), 1.3, 0.25);
}

TEST(PitchCurveMeter, ReadsAnOffsetAndAnotherVibrato) {
  const auto melody = [](double time_s) { return 57 + 2 * time_s; };
  const auto vibrato = [](double hz, double cents) {
    return [=](double time_s) { return cents / 100 * std::sin(two_pi * hz * time_s); };
  };
  const auto measured = [&](double offset_cents, double hz, double cents) {
    Sound sound = silence(2.6);
    double turns = 0;
    for (std::size_t frame = 9600; frame < 110400; ++frame) {
      const double time_s = static_cast<double>(frame) / test_rate_hz;
      turns += hz_from_note(melody(time_s) + vibrato(hz, cents)(time_s) + offset_cents / 100) /
               test_rate_hz;
      sound.samples[frame + 300] =
          static_cast<float>(0.2 * std::sin(two_pi * turns) + 0.1 * std::sin(2 * two_pi * turns));
    }
    return measure_pitch_curve(sound, {{0.2, 2.29}, melody, vibrato(5, 30)});
  };
  EXPECT_LT(figure(measured(0, 5, 30), "pitch_error_cents.worst"), 0.1);
  EXPECT_NEAR(figure(measured(1.5, 5, 30), "pitch_error_cents.rms"), 1.5, 0.1);
  const Measurement other = measured(0, 6.2, 22);
  EXPECT_NEAR(figure(other, "vibrato_hz"), 6.2, 0.02);
  EXPECT_NEAR(figure(other, "vibrato_cents"), 22, 0.8);
  EXPECT_FALSE(measure_pitch_curve(silence(2.6), {{0.2, 2.29}, melody, vibrato(5, 30)}).measured);
}

}  // namespace
}  // namespace fuelle
