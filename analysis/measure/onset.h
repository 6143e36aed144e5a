// When a sound starts, with nothing known about it.
#pragma once

#include <optional>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

// The first moment in `search` that stands clear of whatever came before it: noise, hum, or the
// tail of another note.
std::optional<double> find_onset(SoundView sound, TimeSpan search);

// From 10 % to 90 % of the highest level in `note`, which starts at the onset.
double rise_time_s(SoundView note);

}  // namespace fuelle
