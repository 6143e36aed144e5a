// The cycles of a take from which a reed's tables are chosen.
#pragma once

#include <vector>

#include "fuelle/analysis/capture/gesture.h"
#include "fuelle/analysis/dsp/harmonics.h"

namespace fuelle {

struct Candidate {
  Breakpoint label{};
  // Of partials 1, 2, 3..., less the noise in them.
  std::vector<float> amplitudes;
  // That noise, as a squared amplitude.
  std::vector<float> noise;
};

// About 50 spread evenly over a swell, by rising pressure. A steady note gives one, its mean.
std::vector<Candidate> find_candidates(const Harmonics& reed, const Gesture& gesture);

// The phases of the cycle at `time_s`. Played from the key's going down at the pitch that `label`
// gives, they keep step with the take, so a pair beats as it did there. All of a reed's tables
// share the phases of its loudest cycle, so that no partial cancels in a cross-fade.
std::vector<float> cycle_phases(const Harmonics& reed, const Gesture& gesture,
                                const synth::ReedLabel& label, double time_s);

}  // namespace fuelle
