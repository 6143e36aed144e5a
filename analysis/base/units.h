// Pitch and level conversions.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {

using synth::gain_from_db;
using synth::mix;
using synth::pi;
using synth::ratio_from_cents;
using synth::square;
using synth::two_pi;

// Stands for a figure that could not be had. JSON shows it as null.
constexpr double not_measured = std::numeric_limits<double>::quiet_NaN();

constexpr double standard_a4_hz = 440;

inline double hz_from_note(double note, double a4_hz = standard_a4_hz) {
  return a4_hz * std::exp2((note - 69) / 12);
}

inline double note_from_hz(double hz) {
  return 69 + 12 * std::log2(hz / standard_a4_hz);
}

inline double cents_between(double from_hz, double to_hz) {
  return 1200 * std::log2(to_hz / from_hz);
}

// Both bottom out at -200 dB.
inline double db_from_power(double power) {
  return 10 * std::log10(std::max(power, 1e-20));
}
inline double db_from_gain(double gain) {
  return db_from_power(square(gain));
}

inline double power_from_db(double db) {
  return std::pow(10, db / 10);
}

}  // namespace fuelle
