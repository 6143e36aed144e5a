// Which of the notes that are held can be heard.
//
// A note's partial is evidence only where no other held note has one. Octaves have none of their
// own, so they are judged once the notes under them have gone: a note heard later was there all
// along.
#pragma once

#include <vector>

#include "fuelle/analysis/base/score.h"

namespace fuelle {

// A stretch in which the same notes are held.
struct Chord {
  TimeSpan span;
  int held = 0;
  int heard = 0;
  // Now, or when they first came into view. The rest of those held are hidden by other notes.
  int missing = 0;
};

// Notes must sustain, and a note that goes missing is taken not to return.
std::vector<Chord> hear_chords(SoundView recording, const std::vector<ScoreNote>& keys);

}  // namespace fuelle
