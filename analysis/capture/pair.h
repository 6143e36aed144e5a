// Separates two reeds that sound together.
//
// Over a beat or so, each shared partial is a constant plus a vector that turns at a known rate, so
// least squares gives both. Each reed's pitch is then tracked on its own part, and the fit repeated.
#pragma once

#include <optional>

#include "fuelle/analysis/capture/beat.h"

namespace fuelle {

struct ReedPair {
  // The lower reed of an octave; the stronger of a unison.
  Harmonics first;
  Harmonics second;
};

// Empty where the take holds too little of a beat to tell the reeds apart.
std::optional<ReedPair> separate_pair(SoundView sound, const Harmonics& mixed, const Beat& beat, TimeSpan settled);

}  // namespace fuelle
