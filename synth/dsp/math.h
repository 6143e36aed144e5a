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

// From a MIDI number with its fraction.
inline float hz_from_pitch(float pitch) {
  return 440 * std::exp2((pitch - 69) / 12);
}

// For phases in which a cycle is 2^32. It stops at the Nyquist frequency.
inline std::uint32_t phase_step(float cycles_per_frame) {
  return static_cast<std::uint32_t>(clamp(cycles_per_frame, 0.0F, 0.5F) * 4294967296.0F);
}

inline float sine_of_phase(std::uint32_t phase) {
  return std::sin(static_cast<float>(two_pi / 4294967296.0) * static_cast<float>(phase));
}

// One step of a one-pole filter. It snaps at -120 dB, before anything can become denormal, or where
// its steps get too small for a float.
inline float approach(float from, float to, float rate) {
  if (from == to) {
    return to;
  }
  const float next = mix(from, to, rate);
  return std::abs(to - from) < 1e-6F || (next == from && rate > 0) ? to : next;
}

// What no converter gives must not get into a filter's memory, nor make denormals there.
inline float safe_sample(float sample) {
  return is_finite(sample) && std::abs(sample) > 1e-30F ? clamp(sample, -1e4F, 1e4F) : 0;
}

// 127 at -12 dBFS, and 1 at 60 dB under that.
inline int velocity_from_rms(float rms) {
  return static_cast<int>(clamp(127 + 42 * std::log10(4 * rms + 1e-9F), 1.0F, 127.0F));
}

// A cubic for per-voice use: within 0.02 cent up to three semitones either way.
inline float ratio_from_few_cents(float cents) {
  const float x = cents * 5.7762265e-4F;  // ln 2 / 1200
  return 1 + x * (1 + x * (0.50104F + x * 0.16693F));
}

}  // namespace synth
}  // namespace fuelle
