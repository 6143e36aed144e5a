// What happens to a pitch after the scale: portamento, bend and vibrato. Each runs once a frame.
#pragma once

#include <cmath>
#include <cstdint>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace pitch {

// A resonant low-pass on pitch. Long ringing melts into vibrato.
class Portamento {
 public:
  // It swings at `hz`, and the swing halves in `half_life_s`. At 0 Hz it is off.
  void configure(float hz, float half_life_s, float rate_hz) {
    constexpr float slowest_hz = 0.001F;
    is_on_ = hz >= slowest_hz;
    const float turn = static_cast<float>(two_pi) * hz / rate_hz;
    const float decay = std::log(2.0F) / (half_life_s * rate_hz);
    // The pole less 1, since so near to 1 a float has few digits left.
    pole_real_ = std::expm1(-decay) * std::cos(turn) - 2 * square(std::sin(turn / 2));
    pole_imaginary_ = std::exp(-decay) * std::sin(turn);
    lean_ = is_on_ ? decay / turn : 0;
  }

  void jump_to(float pitch) {
    target_ = pitch;
    lag_ = 0;
    swing_ = 0;
  }

  // What to add to `pitch`.
  float next(float pitch) {
    // A step starts with no speed.
    lag_ -= pitch - target_;
    swing_ += (pitch - target_) * lean_;
    target_ = pitch;
    if (!is_on_ || std::abs(lag_) + std::abs(swing_) < 1e-6F) {
      jump_to(pitch);
    }
    const float lag = lag_;
    lag_ += lag * pole_real_ - swing_ * pole_imaginary_;
    swing_ += lag * pole_imaginary_ + swing_ * pole_real_;
    return lag;
  }

 private:
  bool is_on_ = false;
  float pole_real_ = 0;
  float pole_imaginary_ = 0;
  float lean_ = 0;
  float target_ = 0;
  float lag_ = 0;
  float swing_ = 0;
};

// Like a string, it follows a push at once, and comes back by itself.
class Bend {
 public:
  void configure(float return_s, float rate_hz) {
    push_rate_ = 1 / (0.003F * rate_hz);
    return_rate_ = 1 / (return_s * rate_hz);
  }

  // Both are from -1 to 1.
  float next(float push) {
    const bool is_let_go = push * value_ >= 0 && std::abs(push) < std::abs(value_);
    value_ = approach(value_, push, is_let_go ? return_rate_ : push_rate_);
    return value_;
  }

 private:
  float push_rate_ = 1;
  float return_rate_ = 1;
  float value_ = 0;
};

class Vibrato {
 public:
  // A sharpness of 1 nearly squares the sine. A symmetry of 1 puts all the swing above the note,
  // and -1 all below.
  void configure(float hz, float sharpness, float symmetry, float rate_hz) {
    step_ = phase_step(hz / rate_hz);
    drive_ = 10 * sharpness;
    symmetry_ = symmetry;
  }

  void restart() { phase_ = 0; }

  // It swings by 1 either way, about the symmetry.
  float next() {
    const float sine = sine_of_phase(phase_);
    phase_ += step_;
    return symmetry_ + (drive_ > 0.01F ? std::tanh(drive_ * sine) / std::tanh(drive_) : sine);
  }

 private:
  std::uint32_t phase_ = 0;
  std::uint32_t step_ = 0;
  float drive_ = 0;
  float symmetry_ = 0;
};

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
