// Lost and repeated blocks. A splice is a burst of prediction error that is over at once and
// amounts to a jump. One that happens to join smoothly cannot be seen.
#pragma once

#include <optional>
#include <vector>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

// Frames at which a sound jumps to another moment of itself.
std::vector<std::size_t> find_splices(SoundView sound);

// A stretch that starts or ends at the splice and is a copy of the one just before it.
std::optional<TimeSpan> find_repeat(SoundView sound, std::size_t splice);

}  // namespace fuelle
