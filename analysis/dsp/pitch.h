// Finds which note a sound is, by the spacing of its partials. A fundamental that is weak or absent
// therefore does no harm.
#pragma once

#include <optional>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

struct PitchEstimate {
  // Good to a few cents; track_harmonics refines it.
  double hz;
  // From 0 to 1: the share of the partials that it explains, times the share of its own that exist.
  double confidence;
};

// Of the loudest half second. An expected pitch wins if it fits nearly as well as any. Empty for
// silence or noise.
std::optional<PitchEstimate> estimate_pitch(SoundView sound,
                                            std::optional<double> expected_hz = {});

TimeSpan loudest_span(SoundView sound, double seconds);

}  // namespace fuelle
