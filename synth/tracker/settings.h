#pragma once

#include "fuelle/synth/parameter_store.h"

namespace fuelle {
namespace synth {
namespace tracker {

// Rows of the parameter table.
enum class Setting : std::size_t {
  mix,
  gain,
  brightness,
  release,
  midi_channel,
  threshold_on,
  threshold_off,
  harmonic_guard,
  median,
  patience,
  range,
  floor,
  iterations,
  sparsity,
  part_sparsity,
  count,
};

using Settings = ParameterStore<Setting>;

extern const Parameter parameters[Settings::count];

constexpr int longest_median = 9;

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
