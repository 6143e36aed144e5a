// Chooses which candidates become a reed's tables.
#pragma once

#include <span>
#include <vector>

#include "fuelle/analysis/capture/candidates.h"

namespace fuelle {

struct BreakpointChoice {
  // Rising, into the candidates.
  std::vector<std::size_t> indices;
  // Of interpolating them by pressure, as the engine does, at every candidate: RMS over candidates
  // and over their partials that are clear of noise, within 40 dB of the strongest and under 10
  // kHz.
  double error_db = 0;
  // The same at the one candidate where it is largest.
  double worst_db = 0;
};

// Candidates are by rising pressure.

// The paper's rule: the loudest, and four more at even steps of spectral centroid below it.
BreakpointChoice choose_by_centroid(std::span<const Candidate> candidates);

// The fewest that bring every candidate within `target_db`, placed for the least error. It stops at
// `most`, or when one more would hardly help.
BreakpointChoice choose_optimal(std::span<const Candidate> candidates, double target_db,
                                std::size_t most);

}  // namespace fuelle
