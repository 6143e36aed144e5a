// The bandoneon's parameters and presets.
#pragma once

#include <cstddef>

#include "fuelle/synth/parameter_store.h"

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

class Settings : public ParameterStore<Setting> {
 public:
  Settings() : ParameterStore(parameters) {}

  // Choosing a preset sets the rows that it covers.
  void set(Setting setting, float value);
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
