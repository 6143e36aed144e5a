// The 96 oscillators that all keys share, a semitone apart from C1.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/dsp/random.h"
#include "fuelle/synth/organ/wave.h"

namespace fuelle {
namespace synth {
namespace organ {

constexpr std::size_t wheel_count = 96;
// The rotary speaker's crossover, near 800 Hz.
constexpr std::size_t bass_wheel_count = 56;
// As many sums as a Cortex-M3 can keep in registers while it goes through the wheels.
constexpr std::uint32_t group_frames = 4;

struct Buses {
  std::int32_t bass[group_frames];
  std::int32_t treble[group_frames];
};

class Wheels {
 public:
  void load_wave(Span<const std::uint8_t> data) { fill_wave(data, wave_); }
  void tune(std::int32_t a4_hz_q16, std::int32_t rate_hz_q8);
  void reset(std::uint32_t seed);

  // `at_once_q16` of the change is heard at once, and the rest over some ticks.
  void add_intensity(std::size_t wheel, std::int32_t change, std::int32_t at_once_q16);
  // What the sum of the wheels' gains could come to, or at any rate 6 standard deviations of it.
  std::uint32_t peak_gain() const;

  // Each bus's pitch is raised by its own fraction, in Q31.
  void tick(std::int32_t bass_bend, std::int32_t treble_bend);
  void render(Buses& buses);

 private:
  struct Wheel {
    std::int32_t gain;
    std::uint32_t phase;
    std::uint32_t step;
  };

  void add_wheels(Wheel* first, const Wheel* end, std::int32_t (&sums)[group_frames]) const;

  Wheel wheels_[wheel_count] = {};
  std::int32_t intensities_[wheel_count] = {};
  // 0 for a wheel too high for the sample rate.
  std::int32_t tuned_steps_[wheel_count] = {};
  Random phases_;
  std::int16_t wave_[wave_length] = {};
};

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
