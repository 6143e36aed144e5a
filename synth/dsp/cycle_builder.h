// Turns the partials of a harmonic sound into one cycle of it. Not for use while playing.
#pragma once

#include <cmath>

#include "fuelle/synth/dsp/fft.h"

namespace fuelle {
namespace synth {

class CycleBuilder {
 public:
  static std::size_t memory_bytes(std::size_t largest_cycle) {
    return Fft::memory_bytes(largest_cycle);
  }

  // `largest_cycle` is a power of two, as are all cycle lengths.
  CycleBuilder(std::size_t largest_cycle, Arena& arena) : fft_(largest_cycle, arena) {}

  void begin(std::size_t length) { fft_.begin(length); }

  // Adds amplitude * cos(number * angle + phase). Partials at or over length / 2 are left out.
  void add_partial(std::size_t number, float amplitude, float phase_rad) {
    if (number < fft_.real().size() / 2) {
      fft_.add(number, amplitude * std::cos(phase_rad), amplitude * std::sin(phase_rad));
    }
  }

  // Valid until the next begin().
  Span<const float> finish() {
    while (fft_.pass()) {
    }
    return fft_.real();
  }

 private:
  Fft fft_;
};

}  // namespace synth
}  // namespace fuelle
