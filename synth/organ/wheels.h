// The 96 oscillators that all keys share, a semitone apart from C1.
//
// As on a tonewheel generator's shafts, wheels an octave apart turn together. Each then costs only
// a table read and a multiply, which is what lets a Cortex-M3 run them all at 46875 Hz.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/dsp/random.h"
#include "fuelle/synth/dsp/stored_wave.h"

namespace fuelle {
namespace synth {
namespace organ {

constexpr std::size_t wheel_count = 96;
// As many sums as a Cortex-M3 can keep in registers while it goes through the wheels.
constexpr std::uint32_t group_frames = 4;

// The rotary speaker's two feeds, which cross over at C6.
struct Buses {
  std::int32_t bass[group_frames];
  std::int32_t treble[group_frames];
};

class Wheels {
 public:
  // A sine, if `stored` is empty.
  void load_wave(Span<const std::uint8_t> stored);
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
  static constexpr std::size_t bass_octaves = 5;
  static constexpr std::size_t treble_octaves = 3;

  // One note's wheels on one bus. The phase is the lowest one's.
  struct Shaft {
    std::uint32_t phase;
    // 0 while it is silent.
    std::uint32_t step;
    std::int32_t tuned_step;

    // Whether any gain has yet to reach its intensity.
    bool ramps;
    std::int32_t gains[bass_octaves];
    std::int32_t intensities[bass_octaves];

    template <std::size_t octaves>
    void tick(std::int32_t bend);
  };

  template <std::size_t octaves>
  void add_shafts(Shaft* shafts, std::int32_t (&sums)[group_frames]) const;

  // The bass's twelve, then the treble's.
  Shaft shafts_[24] = {};
  // Those from here on are too high for the sample rate.
  std::size_t usable_wheels_ = 0;
  std::int32_t intensity_sum_ = 0;

  std::int32_t intensity_squares_ = 0;
  Random phases_;
  // Read with no interpolation, this many samples keep spurs under -68 dB.
  std::int16_t wave_[stored_wave_length] = {};
};

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
