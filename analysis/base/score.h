// MIDI messages against time.
#pragma once

#include <vector>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/synth/midi/message.h"

namespace fuelle {

using synth::MidiKind;
using synth::MidiMessage;

struct ScoreEvent {
  double time_s;
  MidiMessage message;
};

// From note-on to note-off, or to the lifting of the sustain pedal.
struct ScoreNote {
  TimeSpan span;
  int channel = 0;
  int number = 0;
  int velocity = 0;
};

struct Score {
  // In time order.
  std::vector<ScoreEvent> events;
  double seconds = 0;

  // Goes after any events already at that time.
  void add(double time_s, MidiMessage message);
  void add(const ScoreNote& note);
  // By start time. A note that is never released lasts to the end.
  std::vector<ScoreNote> notes() const;
};

}  // namespace fuelle
