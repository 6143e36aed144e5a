// Fixed-point arithmetic for processors with no floating point. Even the conversions use integers
// only, so that no software float routine is linked in.
#pragma once

#include <cstdint>
#include <cstring>

namespace fuelle {
namespace synth {

constexpr std::int32_t q16_one = 1 << 16;

constexpr std::int32_t multiply_q16(std::int32_t value, std::int32_t factor) {
  return static_cast<std::int32_t>(static_cast<std::int64_t>(value) * factor >> 16);
}

// value * 2^fraction_bits, rounded down. Negative values give 0, and large ones saturate.
inline std::int32_t fixed_from_float(float value, int fraction_bits) {
  std::int32_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  const int shift = (bits >> 23) - 150 + fraction_bits;
  const std::int32_t mantissa = (bits & 0x7FFFFF) | 0x800000;
  if (bits <= 0 || shift <= -24) {
    return 0;
  }
  if (shift > 7) {
    return INT32_MAX;
  }
  return shift < 0 ? mantissa >> -shift : mantissa << shift;
}

// Exact up to 24 significant bits.
inline float float_from_fixed(std::int32_t value, int fraction_bits) {
  const auto size = static_cast<std::uint32_t>(value < 0 ? -value : value);
  std::uint32_t bits = 0;
  if (size != 0) {
    const int zeros = __builtin_clz(size);
    bits = (value < 0 ? 0x80000000U : 0) |
           static_cast<std::uint32_t>(158 - zeros - fraction_bits) << 23 |
           ((size << zeros) >> 8 & 0x7FFFFF);
  }
  float result = 0;
  std::memcpy(&result, &bits, sizeof result);
  return result;
}

// A cycle is 2^32, and the result is in Q16, within 2 units.
inline std::int32_t sine_q16(std::uint32_t phase) {
  // Folded onto -1 to 1 in Q30, where an odd polynomial fits.
  const std::uint32_t folded =
      ((phase ^ (phase << 1)) & 0x80000000U) != 0 ? 0x80000000U - phase : phase;
  const auto x = static_cast<std::int32_t>(folded);
  const auto times = [](std::int32_t a, std::int32_t b) {
    return static_cast<std::int32_t>(static_cast<std::int64_t>(a) * b >> 30);
  };
  const std::int32_t x2 = times(x, x);
  const std::int32_t curve =
      1686624005 - times(x2, 693522166 - times(x2, 85291978 - times(x2, 4652626)));
  return (times(x, curve) + (1 << 13)) >> 14;
}

// Never under the square root, and at most 0.1 % and 2 over it.
inline std::uint32_t rough_root(std::uint32_t value) {
  std::uint32_t root = 1U << (32 - __builtin_clz(value | 1)) / 2;
  for (int round = 0; round < 3; ++round) {
    root = (root + value / root) / 2 + 1;
  }
  return root;
}

inline std::int16_t saturated(std::int32_t sample) {
#if defined(__ARM_FEATURE_SAT)
  return static_cast<std::int16_t>(__builtin_arm_ssat(sample, 16));
#else
  return static_cast<std::int16_t>(sample < -32768 ? -32768 : (sample > 32767 ? 32767 : sample));
#endif
}

}  // namespace synth
}  // namespace fuelle
