#pragma once

#include <cstdint>

#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {

// As zlib computes it. Four bits at a time: the table is small enough for any board's stack.
inline std::uint32_t crc32(Span<const std::uint8_t> bytes) {
  constexpr std::uint32_t polynomial = 0xEDB88320;
  std::uint32_t table[16];
  for (std::uint32_t nibble = 0; nibble < 16; ++nibble) {
    table[nibble] = nibble;
    for (int bit = 0; bit < 4; ++bit) {
      table[nibble] = (table[nibble] >> 1) ^ ((table[nibble] & 1) != 0 ? polynomial : 0);
    }
  }
  std::uint32_t crc = 0xFFFFFFFF;
  for (const std::uint8_t byte : bytes) {
    crc ^= byte;
    crc = (crc >> 4) ^ table[crc & 15];
    crc = (crc >> 4) ^ table[crc & 15];
  }
  return ~crc;
}

}  // namespace synth
}  // namespace fuelle
