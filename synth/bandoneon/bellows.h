// How bellows pressure travels over MIDI. The controller's value is the cube root of the pressure,
// which spends its few steps where playing mostly is.
#pragma once

#include <cmath>
#include <cstdint>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

// `fraction` is of the maximum pressure, and `top` is 127 or 16383.
inline int pressure_to_controller(float fraction, int top) {
  const float root = std::cbrt(clamp(fraction, 0.0F, 1.0F));
  return static_cast<int>(std::lround(root * static_cast<float>(top)));
}

// Squared, which is the curve that General MIDI gives to level.
inline float pressure_from_velocity(std::uint8_t velocity) {
  return square(static_cast<float>(velocity) / 127);
}

inline float pressure_from_controller(float fraction) {
  return fraction * fraction * fraction;
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
