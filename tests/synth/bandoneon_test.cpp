// The bandoneon's tables, pitch and voices, as heard.
#include "fuelle/analysis/dsp/spectrum.h"
#include "fuelle/synth/dsp/random.h"
#include "support/banks.h"
#include "support/signals.h"
#include "support/testing.h"

namespace fuelle {
namespace {

constexpr TimeSpan held_part = {0.3, 1};

double pressure_of(int velocity) {
  return full_pressure_pa * square(velocity / 127.0);
}

double plain_hz(int note, int velocity = 127) {
  return hz_from_note(note) *
         ratio_from_cents(plain_slope_cents_per_kpa * pressure_of(velocity) / 1000);
}

TEST(Bandoneon, InterpolatesLevelsAndDetunesByPressure) {
  const Patch patch = dry_patch(bank_of({plain_reed(57)}));
  const double offset_db =
      tone_db(play(patch, one_note(57)).view().during(held_part), plain_hz(57)) -
      db_from_gain(plain_amplitude(1, 1500));
  for (const int velocity : {60, 75, 93, 110, 127}) {
    const Sound sound = play(patch, one_note(57, velocity));
    const double hz = pitch_near(sound.view().during(held_part), 220);
    EXPECT_NEAR(cents_between(plain_hz(57, velocity), hz), 0, 0.05) << velocity;
    for (const int number : {1, 2, 5}) {
      EXPECT_NEAR(tone_db(sound.view().during(held_part), number * hz) - offset_db,
                  db_from_gain(plain_amplitude(number, pressure_of(velocity))), 0.5);
    }
  }
}

TEST(Bandoneon, PlaysTwoReedsAVoice) {
  Reed octave = plain_reed(57, Rank::octave);
  octave.label.hz += 5;
  const Sound sound = play(dry_patch(bank_of({plain_reed(57), octave})), one_note(57));
  const double flattening = plain_hz(57) / 220;
  EXPECT_NEAR(tone_db(sound.view().during(held_part), 445 * flattening),
              tone_db(sound.view().during(held_part), plain_hz(57)), 0.3);
}

TEST(Bandoneon, AddsNoOctaveToATableThatHoldsTwoReeds) {
  const auto second_partial_db = [](Company company, const char* setting) {
    Reed reed = plain_reed(57);
    reed.label.company = company;
    return tone_db(
        play(dry_patch(bank_of({reed}), {setting}), one_note(57)).view().during(held_part),
        2 * plain_hz(57));
  };
  const double alone_db = second_partial_db(Company::none_heard, "reeds=first");
  EXPECT_EQ(second_partial_db(Company::mixed_in, "second_reed=recorded"), alone_db);
  EXPECT_EQ(second_partial_db(Company::mixed_in, "second_reed=octave"), alone_db);
  EXPECT_GT(second_partial_db(Company::none_heard, "second_reed=octave"), alone_db + 1);
}

TEST(Bandoneon, KeepsHandsAndDirectionsApart) {
  std::vector<Reed> reeds;
  for (const Hand hand : {Hand::right, Hand::left}) {
    for (const Direction direction : {Direction::open, Direction::close}) {
      reeds.push_back(plain_reed(60));
      reeds.back().label.hand = hand;
      reeds.back().label.direction = direction;
      reeds.back().label.hz = 258 + 2 * static_cast<float>(reeds.size());
    }
  }
  for (std::size_t index = 0; index < reeds.size(); ++index) {
    const Patch patch = dry_patch(
        bank_of(reeds), {"detune_amount=0", index % 2 == 0 ? "direction=open" : "direction=close"});
    EXPECT_NEAR(
        pitch_near(
            play(patch, one_note(60, 127, 1, static_cast<int>(index / 2))).view().during(held_part),
            263),
        reeds[index].label.hz, 0.01);
  }
}

TEST(Bandoneon, FillsUnrecordedNotesFromTheKeyboardsDetune) {
  std::vector<Reed> reeds = {plain_reed(48), plain_reed(72)};
  reeds[0].label.detune_cents_per_kpa = -20;
  reeds[1].label.detune_cents_per_kpa = 0;
  const Sound sound = play(dry_patch(bank_of(reeds)), one_note(54));
  EXPECT_NEAR(
      cents_between(hz_from_note(54), pitch_near(sound.view().during(held_part), hz_from_note(54))),
      -15 * 1.5, 0.1);
}

// All that is off the harmonics, against the whole.
double off_harmonic_db(SoundView sound, double hz) {
  const Spectrum spectrum = power_spectrum(sound, sound.seconds(), Window::blackman_harris);
  double stray = 0;
  for (std::size_t bin = 6; bin < spectrum.power.size(); ++bin) {
    stray += std::abs(std::remainder(static_cast<double>(bin) * spectrum.bin_hz, hz)) >
                     5 / sound.seconds()
                 ? spectrum.power[bin]
                 : 0;
  }
  return db_from_power(stray) - level_db(sound);
}

TEST(Bandoneon, AliasesAtMost70DbDownOnEveryNoteOwnOrBorrowed) {
  for (const double rate_hz : {44100.0, 22050.0}) {
    // Two recorded keys serve the whole range.
    Renderer renderer(dry_patch(bank_of({plain_reed(40), plain_reed(64)}), {"detune_amount=0"}),
                      rate_hz);
    for (int note = 28; note <= 115; ++note) {
      const Sound sound = mean_of_channels(renderer.render(one_note(note)));
      ASSERT_GT(level_db(sound.view().during(held_part)), -40) << note;
      EXPECT_LE(off_harmonic_db(sound.view().during(held_part), hz_from_note(note)), -70)
          << note << " at " << rate_hz;
    }
  }
}

TEST(Bandoneon, Sounds128VoicesAtOnce) {
  const Patch patch = dry_patch(plain_bank());
  Score all;
  Sound sum = silence(0.3);
  Renderer renderer(patch, test_rate_hz);
  for (int voice = 0; voice < 128; ++voice) {
    const ScoreNote note = {{0, 0.3}, voice / 64, 36 + voice % 64, 60};
    all.add(note);
    const Sound alone =
        mean_of_channels(renderer.render(one_note(note.number, note.velocity, 0.3, note.channel)));
    std::ranges::transform(sum.samples, alone.samples, sum.samples.begin(), std::plus());
  }
  const double level = level_db(sum);
  std::ranges::transform(sum.samples, play(patch, all).samples, sum.samples.begin(), std::minus());
  EXPECT_LT(level_db(sum), level - 100);
}

TEST(Bandoneon, StealsTheOldestVoiceWithoutAClick) {
  Reed sine = plain_reed(48);
  sine.phases_rad.resize(1);
  std::ranges::for_each(sine.amplitudes,
                        [](std::vector<float>& amplitudes) { amplitudes.resize(1); });
  for (int offset = 0; offset < 8; ++offset) {
    Score score = one_note(48);
    score.add(ScoreNote{{0.1, 1}, 0, 52, 127});
    score.add(ScoreNote{{0.4 + 0.001 * offset, 1}, 0, 55, 127});
    const Sound sound = play(dry_patch(bank_of({sine}), {"voices=2"}), score);
    EXPECT_LT(tone_db(sound.view().during({0.5, 1}), plain_hz(48)),
              tone_db(sound.view().during({0.5, 1}), plain_hz(52)) - 50);
    // A cut would leave -75 dB here.
    EXPECT_LT(tone_db(sound.view().during({0.38, 0.43}), 3000), -100);
  }
}

TEST(Bandoneon, HoldsNotesOnTheSustainPedal) {
  Score score = one_note(60, 127, 0.2);
  score.add(0.1, synth::control_change(0, synth::controllers::sustain, 127));
  score.add(1, synth::control_change(0, synth::controllers::sustain, 0));
  score.seconds = 2;
  const Sound sound = play(dry_patch(plain_bank()), score);
  EXPECT_GT(level_db(sound.view().during({0.8, 1})), -30);
  EXPECT_LT(level_db(sound.view().during({1.3, 2})), -150);
}

TEST(Bandoneon, GivesTheSameBitsAtAnyBlockSize) {
  synth::Random random(3);
  std::vector<synth::Event> events;
  for (std::uint32_t frame = 0; frame < 20000; frame += random.bits() % 400) {
    const int data = static_cast<int>(random.bits() % 128);
    const std::array messages = {
        synth::note_on(data % 3, 50 + data % 20, data), synth::note_off(data % 3, 50 + data % 20),
        synth::control_change(0, std::array{11, 43, 64, 80}[data % 4], data)};
    events.push_back({frame, messages[random.bits() % 3]});
  }
  Renderer renderer(bandoneon_patch(encode_bank(plain_bank())).with({"voices=6"}), test_rate_hz);
  const auto render_in = [&](std::uint32_t block) {
    synth::Engine& engine = renderer.start();
    std::vector<float> left(20480);
    std::vector<float> right(left.size());
    for (std::uint32_t first = 0; first + block <= left.size(); first += block) {
      std::vector<synth::Event> due;
      for (const synth::Event& event : events) {
        if (event.frame >= first && event.frame < first + block) {
          due.push_back({event.frame - first, event.message});
        }
      }
      synth::process(engine, due, {nullptr, &left[first], &right[first], block});
    }
    return left;
  };
  const std::vector<float> whole = render_in(20480);
  ASSERT_GT(peak_level(whole), 0.01);
  for (const std::uint32_t block : {1, 5, 16, 640}) {
    EXPECT_TRUE(render_in(block) == whole) << block;
  }
}

}  // namespace
}  // namespace fuelle
