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

// The receiving end. It takes 7 bits until it sees a low byte.
class Bellows {
 public:
  void receive_high_byte(std::uint8_t value) {
    // Until its low byte follows, stay as near to the last value as this one allows. Clearing the
    // low byte would make a falling pressure dip at every step.
    if (value != high_) {
      low_ = value < high_ ? 127 : 0;
    }
    high_ = value;
    heard_ = true;
  }

  void receive_low_byte(std::uint8_t value) {
    low_ = value;
    has_low_byte_ = true;
  }

  bool heard() const { return heard_; }

  float pressure_fraction() const {
    const float root = has_low_byte_ ? static_cast<float>(high_ * 128 + low_) / 16383
                                     : static_cast<float>(high_) / 127;
    return root * root * root;
  }

 private:
  std::uint8_t high_ = 0;
  std::uint8_t low_ = 0;
  bool heard_ = false;
  bool has_low_byte_ = false;
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
