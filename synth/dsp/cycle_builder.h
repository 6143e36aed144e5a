// Turns the partials of a harmonic sound into one cycle of it, by inverse FFT. Not for use while
// playing.
#pragma once

#include <cstddef>

#include "fuelle/synth/arena.h"
#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {

class CycleBuilder {
 public:
  static std::size_t memory_bytes(std::size_t largest_cycle);

  // `largest_cycle` is a power of two, as are all cycle lengths.
  CycleBuilder(std::size_t largest_cycle, Arena& arena);

  void begin(std::size_t length);
  // Adds amplitude * cos(number * angle + phase). Partials at or over length / 2 are left out.
  void add_partial(std::size_t number, float amplitude, float phase_rad);
  // Valid until the next begin().
  Span<const float> finish();

 private:
  Span<float> real_;
  Span<float> imaginary_;
  // Half a turn of the largest cycle.
  Span<float> cosine_;
  Span<float> sine_;
  std::size_t length_ = 0;
};

}  // namespace synth
}  // namespace fuelle
