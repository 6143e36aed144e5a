// The user's recordings of buttons going down and coming up.
#pragma once

#include <vector>

#include "fuelle/analysis/bank/bank.h"

namespace fuelle {

// Files with "release" or "up" in their name are releases, and the rest presses. Each loses the
// silence before it and is cut to half a second. They keep their levels against one another.
std::vector<KeySound> read_key_sounds(const Path& folder);

}  // namespace fuelle
