#include <gtest/gtest.h>

#include "fuelle/analysis/base/units.h"
#include "fuelle/synth/dsp/random.h"
#include "fuelle/synth/pitch/fretting.h"
#include "fuelle/synth/pitch/keys.h"
#include "fuelle/synth/pitch/modulation.h"
#include "fuelle/synth/pitch/ornament.h"
#include "fuelle/synth/pitch/ramp.h"
#include "fuelle/synth/pitch/surface.h"

namespace fuelle::synth::pitch {
namespace {

const Scale c_major = {built_in_steps(1), 60};

// A built-in scale, or uneven steps with any period.
Scale any_scale(Random& random, std::vector<float>& steps) {
  steps.resize(1 + random.bits() % 20);
  float last = 0;
  for (float& step : steps) {
    step = last += random.between(0.2F, 4);
  }
  return {random.bits() % 2 == 0 ? Span<const float>(steps)
                                 : built_in_steps(random.bits() % built_in_scale_count),
          random.between(40, 80)};
}

TEST(Fretting, IsContinuousAndMonotonicAndLeavesScaleNotesAlone) {
  Random random(1);
  std::vector<float> steps;
  for (int trial = 0; trial < 300; ++trial) {
    const Scale scale = any_scale(random, steps);
    const auto shape = static_cast<FretShape>(trial % 3);
    const float steepness = random.between(0, 0.95F);
    const int degree = scale.nearest_degree(random.between(20, 100));
    const float low = scale.pitch_of(degree);
    ASSERT_EQ(fret(low, scale, shape, steepness), low);
    ASSERT_EQ(fret(low, scale, shape, 1), low);

    const float nudge = (scale.pitch_of(degree + 2) - low) / 400;
    float last = low;
    for (int index = 1; index <= 400; ++index) {
      const float pitch = fret(low + nudge * static_cast<float>(index), scale, shape, steepness);
      ASSERT_GE(pitch - last, -2e-5) << trial;
      ASSERT_LE(pitch - last, 5 * nudge / (1 - steepness) + 2e-3) << trial;
      last = pitch;
    }
  }
}

TEST(Fretting, HasThePapersShapes) {
  // Flat for half of the way to the middle, and then straight.
  EXPECT_EQ(fret(60.45F, c_major, FretShape::cat, 0.5F), 60);
  EXPECT_FLOAT_EQ(fret(60.75F, c_major, FretShape::cat, 0.5F), 60.5F);
  EXPECT_FLOAT_EQ(fret(60.5F, c_major, FretShape::dog, 0.5F), 60.25F);
  EXPECT_FLOAT_EQ(fret(60.5F, c_major, FretShape::sigmoid, 0.5F), 60.2F);
  EXPECT_EQ(fret(61.1F, c_major, FretShape::sigmoid, 1), 62);
  EXPECT_EQ(fret(61.1F, c_major, FretShape::dog, 0), 61.1F);
}

TEST(AttackFretting, IsInTuneAtContactOnAnyScaleAndLetsGoWithoutAJump) {
  Random random(2);
  std::vector<float> steps;
  for (int trial = 0; trial < 300; ++trial) {
    const Scale scale = any_scale(random, steps);
    const float contact = random.between(20, 100);
    const int degree = scale.nearest_degree(contact);
    AttackFretting fretting;
    fretting.touch(contact, scale);
    ASSERT_NEAR(fretting.follow(contact), scale.pitch_of(degree), 1e-4);
    const float next = scale.pitch_of(degree + 1);
    ASSERT_NEAR(fretting.follow(next - 1e-4F), next, 0.01);
    fretting.follow(next + 0.1F);
    ASSERT_EQ(fretting.follow(contact), contact);
  }
}

TEST(Surfaces, PutPitchesWhereThePaperDoes) {
  EXPECT_FLOAT_EQ(linear_surface({0.25F, 0.9F}, 24), 6);
  EXPECT_FLOAT_EQ(wicki_hayden_surface({1 / 8.0F, 1 / 4.0F}), 9);
  EXPECT_FLOAT_EQ(harmonic_table_surface({1 / 8.0F, 1 / 4.0F}), 7);
  // Along a ray from the elbow.
  EXPECT_FLOAT_EQ(curved_surface({0.7F, 0}, 24), curved_surface({0.9F, 1}, 24));
  EXPECT_FLOAT_EQ(curved_surface({1, 0}, 24), 24);

  SpiralSurface spiral;
  for (int tenth = 1; tenth < 25; ++tenth) {
    const float angle = static_cast<float>(two_pi) * static_cast<float>(tenth) / 10;
    EXPECT_NEAR(spiral.follow({0.5F + 0.3F * std::sin(angle), 0.5F + 0.3F * std::cos(angle)}, 12),
                1.2 * tenth, 1e-4);
  }
}

TEST(Keys, StepByDegreesOrThroughASequence) {
  IntervalKeys keys;
  EXPECT_EQ(keys.step(2, c_major), 64);
  EXPECT_EQ(keys.step(-3, c_major), 59);
  EXPECT_EQ(keys.step(100, c_major), 59);
  Sequence sequence;
  sequence.append(50);
  sequence.append(51.5F);
  EXPECT_EQ((std::array{sequence.step(), sequence.step(), sequence.step()}),
            (std::array{50.0F, 51.5F, 50.0F}));
  EXPECT_NEAR(shift_register(60, 1, {built_in_steps(16), 60}), 79.0196, 1e-3);
}

TEST(SensorRamp, JoinsReadingsWithAStraightLine) {
  SensorRamp ramp;
  ramp.jump_to(1);
  ramp.aim_at(2, 4);
  EXPECT_EQ((std::array{ramp.next(), ramp.next(), ramp.next(), ramp.next(), ramp.next()}),
            (std::array{1.25F, 1.5F, 1.75F, 2.0F, 2.0F}));
}

TEST(Ornaments, GoByScaleDegreeAndFinishTheirLastNote) {
  const auto played = [](OrnamentKind kind, int released_at) {
    Ornament ornament;
    ornament.play(kind, 1, 2);
    std::vector<float> offsets;
    for (int frame = 0; frame < 10; ++frame) {
      if (frame == released_at) {
        ornament.play(OrnamentKind::none, 0, 2);
      }
      offsets.push_back(ornament.next(64, c_major));
    }
    return offsets;
  };
  EXPECT_EQ(played(OrnamentKind::trill, 7), (std::vector<float>{0, 0, 1, 1, 0, 0, 1, 1, 0, 0}));
  EXPECT_EQ(played(OrnamentKind::mordent, 1), (std::vector<float>{0, 0, 1, 1, 0, 0, 0, 0, 0, 0}));
  EXPECT_EQ(played(OrnamentKind::turn, 1), (std::vector<float>{1, 1, 0, 0, -2, -2, 0, 0, 0, 0}));
}

TEST(Modulation, PortamentoRingsBendReturnsAndVibratoLeans) {
  Portamento portamento;
  portamento.configure(5, 0.2F, 1000);
  portamento.jump_to(60);
  std::vector<float> lags(1001);
  std::ranges::generate(lags, [&] { return portamento.next(64); });
  EXPECT_EQ(lags[0], -4);
  EXPECT_NEAR(lags[100], 4 / std::sqrt(2), 0.01);
  EXPECT_NEAR(lags[200], -2, 0.01);

  Bend bend;
  bend.configure(0.1F, 1000);
  std::ranges::generate(lags, [&, frame = 0]() mutable { return bend.next(frame++ < 20 ? 1 : 0); });
  EXPECT_NEAR(lags[19], 1, 0.001);
  EXPECT_NEAR(lags[119], std::exp(-1), 0.01);

  Vibrato vibrato;
  vibrato.configure(5, 1, -1, 1000);
  std::ranges::generate(lags, [&] { return vibrato.next(); });
  EXPECT_NEAR(std::ranges::max(lags), 0, 1e-5);
  EXPECT_NEAR(std::ranges::min(lags), -2, 1e-5);
  // A sine would be at 0.3 of its swing.
  EXPECT_NEAR(lags[10], 0, 0.01);
}

}  // namespace
}  // namespace fuelle::synth::pitch
