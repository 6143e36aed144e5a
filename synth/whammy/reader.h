// Reads a delay line between its samples, and at a raised pitch without aliasing.
#pragma once

#include <cstdint>

#include "fuelle/synth/dsp/delay_line.h"

namespace fuelle {
namespace synth {
namespace whammy {

// Frames in 32.32 fixed point. A float's rounding would add up to an audible wobble of phase.
using Delay = std::int64_t;

inline Delay delay_from_frames(float frames) {
  return Delay{static_cast<std::int32_t>(frames * 65536)} * 65536;
}
inline float frames_from_delay(Delay delay) {
  return static_cast<float>(static_cast<std::int32_t>(delay >> 16)) / 65536;
}

// Fades from one signal to another with no change of power, given how alike they are.
inline float fade_keeping_power(float from, float to, float progress, float correlation) {
  const float rising = progress * progress * (3 - 2 * progress);
  const float falling = 1 - rising;
  // Opposite signals leave nothing to turn up.
  const float power =
      square(falling) + square(rising) + 2 * std::max(correlation, -0.5F) * falling * rising;
  return (falling * from + rising * to) / std::sqrt(power);
}

class Reader {
 public:
  // It needs this many frames either side.
  static constexpr int reach_frames = 16;

  Reader();
  float read(const DelayLine& line, Delay delay, float ratio) const;

 private:
  static constexpr std::size_t band_count = 4;
  static constexpr int taps = 2 * reach_frames;
  // Reading to the nearest of these leaves a bright tone's noise under -70 dB.
  static constexpr int fractions = 128;
  static_assert(taps <= DelayLine::row_frames, "a kernel's samples must lie in a row");

  // Windowed sincs, oldest sample first.
  float kernels_[band_count][fractions][taps] = {};
};

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
