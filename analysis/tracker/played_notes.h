// Finds the single notes in a take, whether it holds one or many in turn.
#pragma once

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/capture/take_list.h"

namespace fuelle {

// Templates made at this rate serve at any other.
constexpr double training_rate_hz = 44100;

struct PlayedNote {
  // A MIDI number with its fraction.
  double pitch;
  // From its onset, and at most 4 s of it.
  Sound sound;
};

struct PlayedNotes {
  std::vector<PlayedNote> notes;
  // Sounds as long as a note, in which no pitch was found.
  std::size_t unpitched = 0;
};

// `named` are the notes that the take's name may mean. They settle only what the sound leaves open.
PlayedNotes find_played_notes(SoundView take, const std::vector<int>& named = {});
PlayedNotes read_played_notes(const TakeFile& file);

}  // namespace fuelle
