// Gaps that come every few blocks, found by folding the sound over that many.
#pragma once

#include <optional>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

// The first stretch in which a gap comes every few blocks, as it does from a board that is always
// late. Breaks so close together hide one another from the other searches.
std::optional<TimeSpan> find_stutter(SoundView sound, double block_frames);

}  // namespace fuelle
