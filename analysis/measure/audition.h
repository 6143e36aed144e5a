// What notes that are played alone tell about an instrument, before its chords are judged.
#pragma once

#include <vector>

#include "fuelle/analysis/base/score.h"

namespace fuelle {

// Semitones from a key down to its lowest partial: 12 for an organ with a 16-foot stop, and mostly
// 0. It is read wherever a note is held alone.
int depth_below_key(SoundView recording, const std::vector<ScoreNote>& notes);

// Of notes played one at a time, the numbers of those whose fundamental is strong enough for
// hear_chords to go by.
std::vector<int> notes_with_clear_fundamentals(SoundView recording,
                                               const std::vector<ScoreNote>& notes);

}  // namespace fuelle
