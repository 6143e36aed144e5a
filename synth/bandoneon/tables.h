// A reed's wavetables, built from its spectra for one sample rate. Not for use while playing.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/arena.h"
#include "fuelle/synth/bandoneon/keymap.h"
#include "fuelle/synth/bank/view.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

// One table for each breakpoint, all with the same partials.
struct TableSet {
  const std::int16_t* samples;
  // Turn a WavetableSweep's reading into the recorded level.
  const float* scales;
  std::uint32_t length_log2;

  const std::int16_t* table(std::size_t breakpoint) const {
    return samples + breakpoint * ((std::size_t{1} << length_log2) + 1);
  }
};

struct ReedTables {
  // Each set has fewer partials than the last, and can be raised this much further.
  static constexpr int semitones_per_set = 3;

  ReedView view;
  Span<TableSet> sets;

  static constexpr std::size_t set_index(int raised_semitones) {
    return raised_semitones <= 0
               ? 0
               : static_cast<std::size_t>((raised_semitones - 1) / semitones_per_set + 1);
  }
};

std::size_t table_memory_bytes(const BankView& bank, const Keymap& keymap, float sample_rate_hz);

// One for each of the bank's reeds. The arena must hold table_memory_bytes.
Span<const ReedTables> build_tables(const BankView& bank, const Keymap& keymap,
                                    float sample_rate_hz, Arena& arena);

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
