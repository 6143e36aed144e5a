// Places where a waveform does what no instrument does.
#pragma once

#include <vector>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

// Stretches of at least a quarter of a millisecond in which the sound is suddenly gone.
std::vector<TimeSpan> find_silences(SoundView sound);

// Frames at which a sound jumps to another moment of itself.
std::vector<std::size_t> find_splices(SoundView sound);

// How many frames from a splice on are a copy of those just before it, or 0.
std::size_t repeated_frames(SoundView sound, std::size_t splice);

}  // namespace fuelle
