// One cycle of the user's own wave, as engines are given it.
#pragma once

#include <cstdint>
#include <cstring>

#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {

constexpr int stored_wave_length_log2 = 12;
constexpr std::size_t stored_wave_length = std::size_t{1} << stored_wave_length_log2;
constexpr char stored_wave_magic[8] = {'F', 'U', 'E', 'L', 'W', 'A', 'V', '1'};

// Little-endian, at any alignment.
struct StoredWave {
  char magic[8];
  // Full scale is 32767.
  std::int16_t samples[stored_wave_length];
};

inline bool is_stored_wave(Span<const std::uint8_t> bytes) {
  return bytes.size() == sizeof(StoredWave) &&
         std::memcmp(bytes.data(), stored_wave_magic, sizeof stored_wave_magic) == 0;
}

inline std::int16_t stored_wave_sample(Span<const std::uint8_t> bytes, std::size_t index) {
  std::int16_t sample = 0;
  std::memcpy(&sample, &bytes[sizeof stored_wave_magic + index * sizeof sample], sizeof sample);
  return sample;
}

}  // namespace synth
}  // namespace fuelle
