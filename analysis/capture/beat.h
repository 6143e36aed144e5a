// Finds the beating of two reeds in one take.
//
// Partial k of a pair beats k times as fast as the first. Only the partials' sizes are used, so
// pitch that the two reeds change together does no harm.
#pragma once

#include <optional>
#include <vector>

#include "fuelle/analysis/capture/gesture.h"
#include "fuelle/analysis/dsp/harmonics.h"

namespace fuelle {

struct Beat {
  // 2 where the second reed is an octave up, so that only even partials beat. Otherwise 1.
  std::size_t ratio = 1;
  // Turns of the lowest beating partial, on the harmonics' frames. Their sign is unknown.
  std::vector<double> turns;
  // How the level moves apart from the beating, on the same frames.
  std::vector<double> gains;
};

// Empty where the partials do not beat.
std::optional<Beat> find_beat(const Harmonics& harmonics, const Gesture& gesture);

}  // namespace fuelle
