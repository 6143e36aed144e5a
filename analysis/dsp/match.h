// Finds where a known sound lies in a recording.
#pragma once

#include <span>

namespace fuelle {

// Nearer than this to either end of the signal, a match is only found to the frame, since
// interpolation needs samples on both sides.
inline constexpr std::size_t match_margin_frames = 16;

struct Match {
  // Of the pattern's first sample, to about a hundredth of a frame.
  double frame = 0;
  // Normalised correlation: 1 for a copy at any gain, and -1 for an inverted one.
  double likeness = 0;
};

// The likeness is 0 if either is silent or the pattern does not fit.
Match find_match(std::span<const float> signal, std::span<const float> pattern);

}  // namespace fuelle
