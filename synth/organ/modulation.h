// Tremolo, vibrato, and a rotary speaker with a heavy bass drum and a light treble horn.
#pragma once

#include <cstdint>

#include "fuelle/synth/organ/settings.h"

namespace fuelle {
namespace synth {
namespace organ {

// 0.7 ms at 46875 Hz. The paper modulates once a millisecond.
constexpr std::uint32_t tick_frames = 32;

// What one bus is to do at the end of a tick.
struct Movement {
  // At most 1.
  std::int32_t left_q16;
  std::int32_t right_q16;
  // The fraction by which its pitch is raised, in Q31.
  std::int32_t bend;
};

class Modulation {
 public:
  struct Movements {
    Movement bass;
    Movement treble;
  };

  void reset(const Settings& settings, std::int32_t rate_hz_q8);
  Movements tick(const Settings& settings);

 private:
  struct RotorModel;

  struct Rotor {
    std::uint32_t phase;
    // Of the phase, a tick.
    std::int32_t speed;
  };

  std::int32_t speed_of(std::int32_t hz_q16) const;
  Movement turn(Rotor& rotor, const RotorModel& model, Rotary rotary) const;

  static const RotorModel drum_model;
  static const RotorModel horn_model;

  std::int32_t ticks_per_s_ = 1;
  std::int32_t speed_per_hz_ = 0;
  std::uint32_t phase_ = 0;
  Rotor drum_ = {};
  Rotor horn_ = {};
};

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
