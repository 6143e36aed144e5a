// Small arithmetic and unit conversions, for float on a board and double on the host.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

namespace fuelle {
namespace synth {

constexpr double pi = 3.14159265358979323846;
constexpr double two_pi = 2 * pi;

template <typename T>
constexpr T clamp(T value, T low, T high) {
  return value < low ? low : (value > high ? high : value);
}

template <typename T>
constexpr T mix(T from, T to, T fraction) {
  return from + (to - from) * fraction;
}

template <typename T>
constexpr T square(T value) {
  return value * value;
}

// By the bits, because Bela builds with -ffast-math, under which std::isfinite is always true.
inline bool is_finite(float value) {
  std::uint32_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  constexpr std::uint32_t exponent = 0x7F800000;
  return (bits & exponent) != exponent;
}

template <typename T>
T gain_from_db(T db) {
  return std::pow(T(10), db / 20);
}

template <typename T>
T ratio_from_cents(T cents) {
  return std::exp2(cents / 1200);
}

// A cubic for per-voice use: within 0.02 cent up to three semitones either way.
inline float ratio_from_few_cents(float cents) {
  const float x = cents * 5.7762265e-4F;  // ln 2 / 1200
  return 1 + x * (1 + x * (0.50104F + x * 0.16693F));
}

}  // namespace synth
}  // namespace fuelle
