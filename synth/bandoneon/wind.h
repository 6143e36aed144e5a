// The air that passes one hand's reeds. Independent noises add up to one noise of their summed
// power, so one generator serves any number of voices.
#pragma once

#include <cmath>
#include <cstdint>

#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/dsp/random.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

class Wind {
 public:
  Wind() = default;
  explicit Wind(Random random) : random_(random) {}

  // Ramps to `rms` over the next `frames`. `corner` is a fraction of the sample rate.
  void steer(float rms, float corner, std::uint32_t frames) {
    gain_ = target_gain_;
    if (rms > 0) {
      feedback_ = std::exp(-static_cast<float>(two_pi) * corner);
    }
    // Uniform noise has a power of 1/3, and the filter a power gain of 1 / (1 - feedback^2).
    target_gain_ = rms * std::sqrt(3 * (1 - square(feedback_)));
    gain_step_ = (target_gain_ - gain_) / static_cast<float>(frames);
    blowing_ = gain_ > 0 || target_gain_ > 0;
  }

  void render(std::uint32_t frames, float* bus) {
    for (std::uint32_t frame = 0; blowing_ && frame < frames; ++frame) {
      filtered_ = feedback_ * filtered_ + random_.bipolar();
      bus[frame] += filtered_ * gain_;
      gain_ += gain_step_;
    }
  }

 private:
  Random random_;
  bool blowing_ = false;
  float feedback_ = 0;
  float filtered_ = 0;
  float gain_ = 0;
  float gain_step_ = 0;
  float target_gain_ = 0;
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
