// The regression of a reed's pitch on bellows pressure.
#pragma once

#include <vector>

#include "fuelle/analysis/capture/gesture.h"
#include "fuelle/analysis/dsp/harmonics.h"

namespace fuelle {

struct PitchReading {
  double pressure_pa;
  double hz;
  // Before the pressure's peak.
  bool rising;
  // From 0 to 1, by how clear of noise the reed was.
  double weight;
};

// One for each tenth of a second of the settled note.
std::vector<PitchReading> read_pitch(const Harmonics& reed, const Gesture& gesture);

// Fills in the reed's pitch and slope, with their evidence. Without a measured swell there is only
// a mean pitch.
void fit_detune(const std::vector<PitchReading>& readings, const Gesture& gesture, Reed& reed);

}  // namespace fuelle
