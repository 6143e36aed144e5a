// Each nuance of the bandoneon, measured in its audio.
#include "fuelle/synth/bandoneon/bellows.h"
#include "support/banks.h"
#include "support/signals.h"
#include "support/testing.h"

namespace fuelle {
namespace {

constexpr TimeSpan sustained = {0.3, 1};

// Pitch that stays put lets a test read one frequency.
Patch level_patch(const std::vector<std::string>& settings = {}) {
  return dry_patch(plain_bank(), {"detune_amount=0", "reeds=first"}).with(settings);
}

double amplitude_at(SoundView sound, double hz, double time_s) {
  return std::abs(phasor_of(sound.during({time_s - 1 / hz, time_s + 1 / hz}), hz));
}

// From `start_s` until the tone has half the amplitude that it has 0.4 s on.
double time_to_half_s(SoundView sound, double hz, double start_s = 0) {
  const double full = amplitude_at(sound, hz, start_s + 0.4);
  int step = 0;
  while (amplitude_at(sound, hz, start_s + step * 1e-4 + 1 / hz) < full / 2) {
    ++step;
  }
  return step * 1e-4 + 1 / hz;
}

TEST(BandoneonNuance, StartsAtRandomPhasesThatRepeatFromTheSeed) {
  const auto phase_with = [](std::uint32_t seed) {
    Patch patch = level_patch({"random_phase=on"});
    patch.seed = seed;
    return std::polar(1.0, std::arg(phasor_of(play(patch, one_note(72)).view().during(sustained),
                                              hz_from_note(72))));
  };
  std::complex<double> sum;
  for (std::uint32_t seed = 0; seed < 24; ++seed) {
    sum += phase_with(seed) / 24.0;
  }
  EXPECT_LT(std::abs(sum), 0.4);
  EXPECT_EQ(phase_with(5), phase_with(5));
}

TEST(BandoneonNuance, MistunesEachReedALittle) {
  std::vector<double> errors;
  for (int note = 60; note < 72; ++note) {
    const Sound sound = play(level_patch({"tuning_spread=3"}), one_note(note));
    errors.push_back(cents_between(hz_from_note(note),
                                   pitch_near(sound.view().during(sustained), hz_from_note(note))));
  }
  const auto [flattest, sharpest] = std::ranges::minmax(errors);
  EXPECT_THAT(flattest, DoubleNear(-2, 1));
  EXPECT_THAT(sharpest, DoubleNear(2, 1));
}

TEST(BandoneonNuance, AttacksByThePapersLawAndEnvelope) {
  Bank bank = plain_bank();
  bank.instrument.attack = {0.03F, -0.5F, 0.5F, 1};
  for (const auto& [note, velocity] : {std::pair(66, 127), {66, 64}, {90, 127}}) {
    const Sound sound =
        play(dry_patch(bank, {"detune_amount=0", "reeds=first"}), one_note(note, velocity));
    const double attack_s = std::exp(-0.5 - 0.03 * note) * (1 - 0.5 * square(velocity / 127.0));
    const double hz = hz_from_note(note);
    for (const double part : {0.3, 0.5, 0.8}) {
      EXPECT_NEAR(amplitude_at(sound, hz, part * attack_s) / amplitude_at(sound, hz, 0.5),
                  std::sin(pi / 2 * square(part)), 0.02)
          << note;
    }
  }
}

TEST(BandoneonNuance, TheOctaveReedSpeaksSooner) {
  const double first_s = time_to_half_s(play(level_patch(), one_note(66)), hz_from_note(66));
  const double second_s =
      time_to_half_s(play(level_patch({"reeds=second"}), one_note(66)), hz_from_note(78));
  // Where 1.5 sin(pi t^2 / 2) reaches a half, against where the plain envelope does.
  EXPECT_NEAR(second_s / first_s, 0.806, 0.03);
}

TEST(BandoneonNuance, AReedStillSwingingSpeaksSooner) {
  const auto second_attack_s = [](double rest_s) {
    Score score = one_note(72, 127, 0.5);
    score.add(ScoreNote{{0.5 + rest_s, 1.5 + rest_s}, 0, 72, 127});
    return time_to_half_s(play(level_patch(), score), hz_from_note(72), 0.5 + rest_s);
  };
  const double fresh_s = time_to_half_s(play(level_patch(), one_note(72)), hz_from_note(72));
  EXPECT_LT(second_attack_s(0.08), 0.65 * fresh_s);
  EXPECT_NEAR(second_attack_s(0.6), fresh_s, 0.0005);
}

Sound difference(Sound sound, SoundView other) {
  sound.samples.resize(std::min(sound.samples.size(), other.samples.size()));
  std::ranges::transform(sound.samples, other.samples, sound.samples.begin(), std::minus());
  return sound;
}

TEST(BandoneonNuance, WindHasTheBanksLevelAndColourAndFollowsPressure) {
  for (const int velocity : {70, 127}) {
    const Sound dry = play(level_patch(), one_note(60, velocity));
    const Sound wind = difference(play(level_patch({"wind=1"}), one_note(60, velocity)), dry);
    EXPECT_NEAR(level_db(wind.view().during(sustained)) - level_db(dry.view().during(sustained)),
                -40, 0.5);
    // The steps of noise through a pole p have 2 (1 - p) of its power.
    EXPECT_NEAR(brightness_db(wind.view().during(sustained)),
                db_from_power(2 * (1 - std::exp(-two_pi * 2000 / test_rate_hz))), 0.5);
  }
}

TEST(BandoneonNuance, KeysKnockAtPressAndRelease) {
  const Sound knocks = difference(play(level_patch({"key_noise=1"}), one_note(60)),
                                  play(level_patch(), one_note(60)));
  EXPECT_GT(level_db(knocks.view().during({0, 0.02})), -75);
  EXPECT_LT(level_db(knocks.view().during({0.1, 0.99})), -150);
  EXPECT_GT(level_db(knocks.view().during({1, 1.02})), -75);
}

TEST(BandoneonNuance, PlaysTheUsersKeySoundsAtTheirOwnRate) {
  Bank bank = plain_bank();
  for (const bool on_release : {false, true}) {
    bank.key_sounds.push_back({on_release, silence(0.04, 32000)});
    add_tone(bank.key_sounds.back().sound, {0, 0.04}, on_release ? 3000 : 5000, {0.5});
  }
  const Sound knocks = difference(play(dry_patch(bank, {"key_noise=1"}), one_note(60)),
                                  play(dry_patch(bank), one_note(60)));
  EXPECT_NEAR(pitch_near(knocks.view().during({0, 0.04}), 5050), 5000, 2);
  EXPECT_NEAR(pitch_near(knocks.view().during({1, 1.04}), 3050), 3000, 2);
}

TEST(BandoneonNuance, PansTheHandsApart) {
  for (const int channel : {0, 1}) {
    const Audio audio = Renderer(level_patch(), test_rate_hz).render(one_note(60, 127, 1, channel));
    EXPECT_NEAR(level_db(audio.channel(1)) - level_db(audio.channel(0)),
                channel == 0 ? 9.54 : -9.54, 0.01);
  }
}

Score with_pressure(Score score, double time_s, int high, std::optional<int> low = {}) {
  score.add(time_s, synth::control_change(0, 11, high));
  if (low) {
    score.add(time_s, synth::control_change(0, 43, *low));
  }
  return score;
}

TEST(BandoneonNuance, TakesPressureAsACubeRootOf7Or14Bits) {
  const auto fundamental_db = [](int high, std::optional<int> low) {
    return tone_db(
        play(level_patch(), with_pressure(one_note(60, 1), 0, high, low)).view().during(sustained),
        hz_from_note(60));
  };
  const double full_db = fundamental_db(127, {});
  EXPECT_NEAR(fundamental_db(90, {}) - full_db, 60 * std::log10(90 / 127.0), 0.01);
  EXPECT_NEAR(fundamental_db(90, 64) - full_db, 60 * std::log10((90 * 128 + 64) / 16383.0), 0.01);
}

TEST(BandoneonNuance, HidesTheControllersSteps) {
  // A step every 10 ms puts sidebands 100 Hz from each partial.
  const auto sideband_db = [](const char* smoothing) {
    Score score = one_note(84);
    for (int step = 0; step < 100; ++step) {
      score = with_pressure(score, step * 0.01, 27 + step);
    }
    const Sound sound = play(level_patch({smoothing}), score);
    return tone_db(sound.view().during(sustained), hz_from_note(84) + 100) -
           tone_db(sound.view().during(sustained), hz_from_note(84));
  };
  EXPECT_GT(sideband_db("pressure_smoothing=0"), -50);
  EXPECT_LT(sideband_db("pressure_smoothing=12"), -65);
}

TEST(BandoneonNuance, AHeldNoteSpeaksAgainOnTheOtherReedWhenTheBellowsTurn) {
  std::vector<Reed> reeds = {plain_reed(72), plain_reed(72)};
  reeds[0].label.direction = Direction::open;
  reeds[1].label.direction = Direction::close;
  reeds[1].label.hz = 528;
  Score score = one_note(72, 127, 2);
  score.add(1, synth::control_change(0, synth::controllers::bellows_direction, 127));
  const Sound sound = play(dry_patch(bank_of(reeds), {"detune_amount=0"}), score);
  EXPECT_NEAR(pitch_near(sound.view().during(sustained), 525), hz_from_note(72), 0.01);
  EXPECT_NEAR(pitch_near(sound.view().during({1.3, 2}), 525), 528, 0.01);
  EXPECT_LT(amplitude_at(sound, 525, 1.009), amplitude_at(sound, 525, 0.9) / 4);
}

TEST(BandoneonNuance, FollowsConcertPitch) {
  EXPECT_NEAR(
      pitch_near(play(level_patch({"concert_pitch=415"}), one_note(69)).view().during(sustained),
                 420),
      415, 0.01);
}

TEST(BandoneonNuance, EachPresetHasItsMark) {
  const auto preset = [](const std::string& name, int velocity = 127) {
    return play(
        bandoneon_patch(encode_bank(plain_bank())).with({"preset=" + name, "tuning_spread=0"}),
        one_note(72, velocity, 2));
  };
  const TimeSpan late = {0.5, 2};
  const double hz = hz_from_note(72);
  const auto cents_of = [&](const Sound& sound) {
    return cents_between(hz, pitch_near(sound.view().during(late), hz * 0.98));
  };
  const Sound melodica = preset("melodica");
  const Sound organ = preset("reed_organ");

  // An octave reed; a second reed 14 cents sharp; a note that bends when overblown.
  const double octave_hz = 2 * hz * ratio_from_cents(-15.0);
  EXPECT_GT(tone_db(preset("bandoneon").view().during(late), octave_hz),
            tone_db(melodica.view().during(late), octave_hz) + 1);
  const Sound accordion = preset("accordion");
  EXPECT_NEAR(tone_db(accordion.view().during(late), hz * ratio_from_cents(6.5)),
              tone_db(accordion.view().during(late), hz * ratio_from_cents(-7.5)), 0.5);
  EXPECT_NEAR(cents_between(hz, pitch_near(preset("harmonica").view().during(late), hz * 0.94)),
              -115, 0.2);
  EXPECT_NEAR(cents_of(preset("harmonica", 90)), -7.5, 0.2);
  // One quick reed; a slow, dull and steady one; a note that dies away.
  EXPECT_NEAR(cents_of(melodica), -15, 0.2);
  EXPECT_NEAR(cents_of(organ), 0, 0.2);
  EXPECT_GT(time_to_half_s(organ, hz), 3 * time_to_half_s(melodica, hz));
  EXPECT_LT(brightness_db(organ.view().during(late)),
            brightness_db(melodica.view().during(late)) - 3);
  const Sound piano = preset("electric_piano");
  EXPECT_NEAR(db_from_gain(amplitude_at(piano, hz, 1.3) / amplitude_at(piano, hz, 0.1)), -8.7, 1.5);
}

}  // namespace
}  // namespace fuelle
