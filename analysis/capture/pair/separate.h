// Separates two reeds that sound together. Their shared partials are split, each reed's pitch is
// tracked on its own part, and the split is repeated with the better tracks.
#pragma once

#include <optional>

#include "fuelle/analysis/capture/pair/beat.h"

namespace fuelle {

struct ReedPair {
  // The lower reed of an octave; the stronger of a unison.
  Harmonics first;
  Harmonics second;
};

// Empty where the take holds too little of a beat to tell the reeds apart.
std::optional<ReedPair> separate_pair(SoundView sound, const Harmonics& mixed, const Beat& beat);

}  // namespace fuelle
