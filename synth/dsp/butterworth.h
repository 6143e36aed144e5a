// A second-order Butterworth filter, in a state-variable form whose corner can move while it plays.
#pragma once

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {

class Butterworth {
 public:
  struct Bands {
    float low;
    float high;
  };

  // As a fraction of the sample rate.
  void set_corner(float corner) {
    slope_ = std::tan(static_cast<float>(pi) * std::min(corner, 0.45F));
    scale_ = 1 / (1 + slope_ * (slope_ + damping));
  }

  void clear() {
    band_state_ = 0;
    low_state_ = 0;
  }

  Bands process(float sample) {
    const float high = (sample - (damping + slope_) * band_state_ - low_state_) * scale_;
    const float band = slope_ * high + band_state_;
    const float low = slope_ * band + low_state_;
    band_state_ = slope_ * high + band;
    // The offset keeps silence from decaying into denormals.
    low_state_ = slope_ * band + low + 1e-18F;
    return {low, high};
  }

 private:
  static constexpr float damping = 1.41421356F;

  float slope_ = 0;
  float scale_ = 1;
  float band_state_ = 0;
  float low_state_ = 0;
};

}  // namespace synth
}  // namespace fuelle
