// The partials of a steady sound, read from its mean spectrum.
#pragma once

#include <optional>
#include <vector>

#include "fuelle/analysis/dsp/spectrum.h"

namespace fuelle {

// Timbres are compared by the partials within this range of the strongest, and under this
// frequency. Weaker and higher ones add little to what is heard, and noise and microphones sway
// their levels.
constexpr double counted_range_db = 40;
constexpr double highest_counted_hz = 10000;

struct Tone {
  Spectrum spectrum;
  // The power-weighted mean of its partials' pitches, so two reeds give the pitch between them.
  double hz = 0;

  // In the band around that frequency that a partial's wandering and beating may take up.
  double power_near(double partial_hz) const;
};

// Empty for silence or noise. The pitch found need not be the one expected.
std::optional<Tone> read_tone(SoundView sound, std::optional<double> expected_hz = {});

}  // namespace fuelle
