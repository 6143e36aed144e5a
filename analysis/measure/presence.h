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

// Semitones from a key down to its lowest partial: 12 for an organ with a 16-foot stop, and mostly
// 0. It is read wherever a note is held alone.
int depth_below_key(SoundView recording, const std::vector<ScoreNote>& notes);

// Of notes played one at a time, the numbers of those whose fundamental is strong enough for
// hear_chords to go by.
std::vector<int> notes_with_clear_fundamentals(SoundView recording,
                                               const std::vector<ScoreNote>& notes);

// How long a chord must last for a note to be told from its neighbours.
double seconds_to_resolve(int note);

}  // namespace fuelle
