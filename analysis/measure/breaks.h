// Places where a waveform does what no instrument does.
#pragma once

#include <optional>
#include <vector>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

struct Silence {
  TimeSpan span;
  // Otherwise the sound faded within milliseconds, as it may at the end of a note.
  bool is_cut = false;
  // Otherwise it is still only beside the steps around it, such as those of an organ's key click.
  bool is_flat = false;
};

// Stretches of at least a quarter of a millisecond in which the sound is suddenly gone.
std::vector<Silence> find_silences(SoundView sound);

// The first stretch in which a gap comes every few blocks, as it does from a board that is always
// late. Breaks so close together hide one another from the other searches.
std::optional<TimeSpan> find_stutter(SoundView sound, double block_frames);

// Frames at which a sound jumps to another moment of itself.
std::vector<std::size_t> find_splices(SoundView sound);

// A stretch that starts or ends at the splice and is a copy of the one just before it.
std::optional<TimeSpan> find_repeat(SoundView sound, std::size_t splice);

}  // namespace fuelle
