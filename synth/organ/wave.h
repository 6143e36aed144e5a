// The one cycle that every wheel plays: a sine, or the user's own.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {
namespace organ {

// Read with no interpolation, this many samples keep spurs under -68 dB.
constexpr int wave_length_log2 = 12;
constexpr std::size_t wave_length = std::size_t{1} << wave_length_log2;
// Small enough that every drawbar of every key adds up within 32 bits.
constexpr std::int32_t wave_peak = 8191;

constexpr char wave_magic[8] = {'F', 'U', 'E', 'L', 'W', 'A', 'V', '1'};

// The engine's data, if it is given any. Little-endian, at any alignment.
struct StoredWave {
  char magic[8];
  // Full scale is 32767.
  std::int16_t samples[wave_length];
};

bool is_stored_wave(Span<const std::uint8_t> data);

// From a stored wave, or a sine if `data` is empty.
void fill_wave(Span<const std::uint8_t> data, std::int16_t (&wave)[wave_length]);

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
