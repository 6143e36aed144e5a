#pragma once

#include "fuelle/synth/parameter_store.h"

namespace fuelle {
namespace synth {
namespace mono {

// Rows of the parameter table, in the order in which they act on the pitch.
enum class Setting : std::size_t {
  input,
  surface_low,
  surface_span,
  smoothing,
  octave,
  scale,
  root,
  attack_fretting,
  fretting,
  steepness,
  ornament,
  ornament_degrees,
  ornament_rate,
  portamento,
  portamento_ring,
  bend_range,
  bend_return,
  vibrato,
  vibrato_rate,
  vibrato_sharpness,
  vibrato_symmetry,
  transpose,
  concert_pitch,
  modulation,
  to_level,
  to_brightness,
  brightness,
  gain,
  attack,
  release,
  count,
};

enum class Input {
  keys,
  intervals,
  sequence,
  linear,
  spiral,
  curved,
  wicki_hayden,
  harmonic_table
};
enum class Modulation { vibrato, bend, portamento, ornament };

using Settings = ParameterStore<Setting>;

extern const Parameter parameters[Settings::count];

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
