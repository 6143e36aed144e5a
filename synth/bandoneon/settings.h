// The bandoneon's parameters and presets.
#pragma once

#include <cstddef>

#include "fuelle/synth/parameter.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

// Rows of the parameter table. A preset sets every row from `detune_amount` on.
enum class Setting : std::size_t {
  preset,
  gain,
  voices,
  max_pressure,
  pressure_controller,
  pressure_smoothing,
  direction,
  concert_pitch,
  bend_range,
  tuning_spread,
  random_phase,
  detune_amount,
  overbend,
  reeds,
  second_reed,
  second_level,
  second_detune,
  attack,
  release,
  residual,
  decay,
  brightness,
  wind,
  key_noise,
  width,
  count,
};

constexpr std::size_t setting_count = static_cast<std::size_t>(Setting::count);
constexpr int max_voices = 256;

enum class Switch { on, off };
enum class Reeds { both, first, second };
enum class SecondReed { recorded, octave, unison };

extern const Parameter parameters[setting_count];

class Settings {
 public:
  Settings();

  void set(Setting setting, float value);
  float operator[](Setting setting) const { return values_[static_cast<std::size_t>(setting)]; }

  template <typename Choice>
  Choice as(Setting setting) const {
    return static_cast<Choice>(static_cast<int>((*this)[setting]));
  }

 private:
  void apply_preset(std::size_t preset);

  float values_[setting_count];
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
