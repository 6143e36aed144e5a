// What capture reads from one synthetic take, against the model that made it.
#include "fuelle/analysis/capture/laws.h"
#include "support/banks.h"
#include "support/signals.h"
#include "support/takes.h"
#include "support/testing.h"

namespace fuelle {
namespace {

TEST(CaptureTake, ReadsPitchAndSlopeAcrossTheKeyboardInNoiseAndHum) {
  for (int note = 36; note <= 105; note += 7) {
    ReedModel model = typical_reed(note, static_cast<std::uint32_t>(note));
    model.wind_db = -28;
    const Blowing blowing = swell(5, 1100 + 5 * note);
    Sound sound = blow(model, blowing, note % 2 == 0 ? 44100 : 96000);
    add_noise(sound, -60);
    add_tone(sound, {0, 5}, 50, {0.003, 0.001, 0.001});
    const Reed reed = capture_sound(sound, blowing).summary.reeds.at(0);
    expect_detune(reed, model);
    EXPECT_EQ(reed.label.note, note);
    EXPECT_EQ(reed.label.company, Company::none_heard) << note;
  }
}

TEST(CaptureTake, MakesNoOctaveErrorWithoutAFundamental) {
  for (const double hz : {65.9, 123.5, 247.9}) {
    Sound sound = silence(1.5);
    add_tone(sound, {0, 1.5}, hz, {0, 0.1, 0.006, 0.08, 0.008, 0.05, 0.004, 0.03, 0.003, 0.02});
    add_noise(sound, -70);
    EXPECT_NEAR(cents_between(hz, capture_sound(sound, {}, false).summary.reeds.at(0).label.hz), 0,
                0.05);
  }
}

TEST(CaptureTake, TablesHoldTheModelsPartialsAtTheirPressures) {
  const ReedModel model = typical_reed(57);
  const Reed reed = capture_sound(blow(model, swell(5, 1400)), swell(5, 1400)).summary.reeds.at(0);
  for (std::size_t point = 0; point < reed.breakpoints.size(); ++point) {
    for (const int number : {1, 2, 5, 12}) {
      EXPECT_NEAR(
          db_from_gain(reed.amplitudes[point][static_cast<std::size_t>(number - 1)] /
                       partial_amplitude(model, number, reed.breakpoints[point].pressure_pa)),
          0, 0.3);
    }
  }
}

TEST(CaptureTake, KeepsTheWaveformsPhases) {
  Sound sound = silence(1);
  add_tone(sound, {0, 1}, 220, sawtooth());
  const std::vector<float> phases = capture_sound(sound, {}, false).summary.reeds.at(0).phases_rad;
  // Every partial is a sine from the same instant, wherever the cycle is taken to start.
  for (const std::size_t number : {2, 3, 9}) {
    EXPECT_NEAR(std::remainder(phases.at(number - 1) + pi / 2 -
                                   static_cast<double>(number) * (phases[0] + pi / 2),
                               two_pi),
                0, 0.02);
  }
}

TEST(CaptureTake, ChoosesAsManyBreakpointsAsTheErrorNeedsAndBeatsTheCentroidRule) {
  const Sound sound = blow(typical_reed(50), swell(5, 1500));
  const auto reed_with = [&](const CaptureOptions& options) {
    return capture_sound(sound, swell(5, 1500), true, options).summary.reeds.at(0);
  };
  const Reed paper = reed_with({.rule = BreakpointRule::centroid});
  const Reed five = reed_with({.breakpoint_error_db = 0, .most_breakpoints = 5});
  EXPECT_THAT(paper.breakpoints, SizeIs(5));
  EXPECT_TRUE(std::ranges::is_sorted(paper.breakpoints, {}, &Breakpoint::centroid_hz));
  EXPECT_LT(five.evidence.optimal_error_db, five.evidence.centroid_rule_error_db);
  EXPECT_EQ(five.evidence.uses_centroid_rule, 0);
  const Reed coarse = reed_with({.rule = BreakpointRule::optimal, .breakpoint_error_db = 2});
  const Reed fine = reed_with({.rule = BreakpointRule::optimal, .breakpoint_error_db = 0.4});
  EXPECT_LE(coarse.evidence.optimal_error_db, 2);
  EXPECT_LE(fine.evidence.optimal_error_db, 0.4);
  EXPECT_GT(fine.breakpoints.size(), coarse.breakpoints.size());
}

TEST(CaptureTake, LetsLevelStandInForPressure) {
  const Reed swelling =
      capture_sound(blow(typical_reed(60), swell(4, 1500)), {}, false).summary.reeds.at(0);
  EXPECT_EQ(swelling.label.pressure_measured, 0);
  EXPECT_GE(swelling.breakpoints.size(), 3);
  EXPECT_THAT(capture_sound(blow(typical_reed(60), steady(2, 900)), {}, false)
                  .summary.reeds.at(0)
                  .breakpoints,
              SizeIs(1));
}

TEST(Detune, ShowsHysteresisAndShrugsOffOutliers) {
  std::vector<PitchReading> readings;
  for (int step = 0; step < 40; ++step) {
    const bool rising = step < 20;
    const double pressure_pa = 100 + 70 * (rising ? step : 39 - step);
    const double cents = -8 * pressure_pa / 1000 + (rising ? 0.5 : -0.5) +
                         (step % 13 == 5 ? 25 : 0) + 0.02 * std::sin(step * step);
    readings.push_back({pressure_pa, 200 * ratio_from_cents(cents), rising, 1});
  }
  Reed reed;
  fit_detune(readings, {.pressure_measured = true, .swells = true}, reed);
  EXPECT_NEAR(reed.label.detune_cents_per_kpa, -8, 0.15);
  EXPECT_GT(reed.evidence.detune_margin_cents_per_kpa,
            std::abs(reed.label.detune_cents_per_kpa + 8));
  EXPECT_NEAR(reed.evidence.hysteresis_cents, 1, 0.05);
  EXPECT_THAT(reed.evidence.detune_r_squared, testing::FloatNear(0.975F, 0.02F));
}

void expect_pair(double note, double second_note, Rank second_rank, bool swelling) {
  const ReedModel first = typical_reed(note, 1);
  ReedModel second = typical_reed(second_note, 2);
  second.rms = 0.06;
  const Blowing blowing = swelling ? swell(6, 1400) : steady(4, 1000);
  Sound sound = blow(first, blowing);
  mix_into(sound, blow(second, blowing));
  const std::vector<Reed> reeds = capture_sound(sound, blowing, swelling).summary.reeds;
  ASSERT_THAT(reeds, SizeIs(2)) << note;
  EXPECT_EQ(reeds[1].label.rank, second_rank);
  for (const auto& [reed, model] : {std::pair(reeds[0], first), {reeds[1], second}}) {
    const double pressure_pa = swelling ? reed.breakpoints.back().pressure_pa : 1000;
    if (swelling) {
      expect_detune(reed, model);
    } else {
      EXPECT_NEAR(cents_between(model.hz, reed.label.hz), model.cents_per_kpa, 0.2) << note;
    }
    for (const int number : {1, 2, 4}) {
      EXPECT_NEAR(db_from_gain(reed.amplitudes.back()[static_cast<std::size_t>(number - 1)] /
                               partial_amplitude(model, number, pressure_pa)),
                  0, 1)
          << note;
    }
  }
}

TEST(CapturePair, RecoversBothReedsOfAnOctave) {
  for (const double note : {45, 60, 76}) {
    expect_pair(note, note + 12.06, Rank::octave, false);
    expect_pair(note, note + 12.06, Rank::octave, true);
  }
}

TEST(CapturePair, RecoversBothReedsOfAMusetteSharpOrFlat) {
  for (const double note : {50, 64, 79}) {
    expect_pair(note, note + 0.2, Rank::unison, true);
    expect_pair(note, note - 0.12, Rank::unison, false);
  }
}

TEST(CapturePair, SaysSoWhereTheBeatIsTooSlow) {
  Sound sound = silence(2);
  add_tone(sound, {0, 2}, 220, sawtooth(30));
  add_tone(sound, {0, 2}, 440.15, sawtooth(15));
  const TakeSummary summary = capture_sound(sound, {}, false).summary;
  ASSERT_THAT(summary.reeds, SizeIs(1));
  EXPECT_EQ(summary.reeds[0].label.company, Company::mixed_in);
  EXPECT_THAT(summary.warnings, ElementsAre(HasSubstr("too slowly")));
}

TEST(CapturePair, TheBeatingSurvivesIntoPlayback) {
  Sound take = silence(3);
  add_tone(take, {0, 3}, 440, sawtooth());
  add_tone(take, {0, 3}, 444, {0.025, 0.01, 0.005});
  const Sound played =
      play(dry_patch(bank_of(capture_sound(take, {}, false).summary.reeds)), one_note(69, 127, 3));
  EXPECT_NEAR(tone_db(played, 444) - tone_db(played, 440), -6, 0.3);
}

TEST(CaptureTake, MeasuresAttackReleaseAndWind) {
  for (const int note : {43, 62, 86}) {
    const ReedModel model = typical_reed(note);
    const Reed reed =
        capture_sound(blow(model, steady(2.5, 1500)), steady(2.5, 1500)).summary.reeds.at(0);
    // The paper's envelope spends 59 % of its time between 10 % and 90 %.
    EXPECT_NEAR(0.5918 * reed.evidence.attack_s / model.rise_s, 1, 0.15) << note;
    EXPECT_NEAR(0.5918 * reed.evidence.release_s / model.fall_s, 1, 0.15) << note;
    EXPECT_NEAR(db_from_gain(reed.breakpoints[0].wind_rms / reed.breakpoints[0].rms), model.wind_db,
                1)
        << note;
    EXPECT_NEAR(std::log2(reed.label.wind_corner_hz / model.wind_corner_hz), 0, 0.4) << note;
  }
}

TEST(CaptureTake, TakesNoSwellForAnAttack) {
  Blowing blowing = swell(4, 1400);
  blowing.key_down = {0, 4};
  EXPECT_TRUE(std::isnan(capture_sound(blow(typical_reed(60), blowing), blowing)
                             .summary.reeds.at(0)
                             .evidence.attack_s));
}

TEST(Laws, RecoverThePapersAttackLaw) {
  std::vector<Reed> reeds;
  for (int note = 40; note < 90; note += 3) {
    synth::ReedEvidence& evidence = reeds.emplace_back(plain_reed(note)).evidence;
    evidence.attack_pressure_pa = static_cast<float>(200 + note * 937 % 1200);
    evidence.attack_s = static_cast<float>(std::exp(-0.9 - 0.035 * note) *
                                           (1 - 0.6 * evidence.attack_pressure_pa / 1500));
  }
  const synth::TimingLaw law = fit_instrument(reeds).attack;
  EXPECT_NEAR(law.alpha, 0.035, 0.001);
  EXPECT_NEAR(law.beta, -0.9, 0.03);
  EXPECT_NEAR(law.gamma, 0.6, 0.02);
}

TEST(CaptureTake, AppliesTheEqualiser) {
  const TemporaryFolder folder;
  write_text(folder / "eq.csv", "Frequency (Hz);Gain (dB)\r\n220;0\r\n880;-6,0\r\n");
  Sound sound = silence(1);
  add_tone(sound, {0, 1}, 220, sawtooth());
  const Reed reed =
      capture_sound(sound, {}, false, {{.equaliser = read_equaliser(folder / "eq.csv")}})
          .summary.reeds.at(0);
  for (const auto& [number, gain_db] : {std::pair(1, 0), {2, -3}, {4, -6}, {10, -6}}) {
    EXPECT_NEAR(
        db_from_gain(reed.amplitudes[0][static_cast<std::size_t>(number - 1)] * number / 0.05),
        gain_db, 0.05);
  }
}

}  // namespace
}  // namespace fuelle
