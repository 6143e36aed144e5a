#pragma once

#include "fuelle/synth/parameter_store.h"

namespace fuelle {
namespace synth {
namespace whammy {

// Rows of the parameter table. The bar can be given any of those before `bar_to`.
enum class Setting : std::size_t {
  semitones,
  volume,
  crossover,
  tremolo,
  tremolo_rate,
  delay_mix,
  delay_time,
  bar_to,
  bar_down,
  bar_up,
  bar_from,
  mute,
  shifter,
  lowest_note,
  dissonance,
  count,
};

enum class BarSource { both, midi, sensor };
enum class Shifter { hop, crossfade };

using Settings = ParameterStore<Setting>;

extern const Parameter parameters[Settings::count];

// B0, on a five-string bass.
constexpr int lowest_shifted_note = 23;
constexpr float longest_delay_ms = 680;

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
