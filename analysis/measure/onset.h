// When a sound starts, with nothing known about it.
#pragma once

#include <optional>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

// Against its cause. The rig's own error may put a sound a little early, and an instrument that is
// later than this cannot be played.
constexpr double earliest_onset_s = -0.005;
constexpr double latest_onset_s = 0.25;

// The first sample in `search` that a predictor, trained on what came before, clearly misses. So it
// stands clear of noise, hum, or the tail of another note. It reads late by as long as the note
// takes to rise out of the noise.
std::optional<double> find_onset(SoundView sound, TimeSpan search);

// From 10 % to 90 % of the highest level in `note`, which starts at the onset.
double rise_time_s(SoundView note);

}  // namespace fuelle
