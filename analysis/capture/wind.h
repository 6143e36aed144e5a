// The noise of air through a reed, read between its partials.
#pragma once

#include <span>
#include <vector>

#include "fuelle/analysis/capture/candidates.h"

namespace fuelle {

// A second reed fills the gaps between the first's partials at the resolution of a frame. This
// reads both reeds' noise again, from the valleys of a finer spectrum.
void read_noise_around_pair(SoundView sound, Harmonics& first, Harmonics& second);

// The room's own noise, where the take has silence to show it; otherwise zeros. It is laid out like
// a candidate's.
std::vector<float> background_noise(const Harmonics& reed, const Gesture& gesture);

// Sets each candidate's wind_rms, and gives the corner of the one-pole low-pass that fits the
// wind's colour. `share` is this reed's part of the take's noise.
float fit_wind(std::span<Candidate> candidates, std::span<const float> background,
               double bandwidth_hz, double share);

}  // namespace fuelle
