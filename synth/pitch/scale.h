// A scale that repeats. Like all in this folder, it counts pitch in MIDI numbers with fractions,
// and is real-time safe.
#pragma once

#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {
namespace pitch {

struct Scale {
  // Semitones above the root, rising. The last is the period, which need not be an octave.
  Span<const float> steps;
  float root;

  // Degree 0 is the root.
  float pitch_of(int degree) const;
  // The highest that is not above `pitch`.
  int degree_below(float pitch) const;
  int nearest_degree(float pitch) const;
};

constexpr std::size_t built_in_scale_count = 18;
// The first is the chromatic scale.
extern const char* const scale_names[built_in_scale_count];
Span<const float> built_in_steps(std::size_t index);

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
