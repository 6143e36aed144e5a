// When a note starts and stops, and how quickly.
#pragma once

#include <optional>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

// The paper's envelope, sin(pi t^2 / 2), fitted between 10 % and 90 % of the settled level.
//
// `near_s` is roughly where the note of pitch `hz` starts or stops being heard. Empty where the
// take was cut there, or where the level creeps as in a swell.
std::optional<TimeSpan> find_attack(SoundView sound, double hz, double near_s);
std::optional<TimeSpan> find_release(SoundView sound, double hz, double near_s);

}  // namespace fuelle
