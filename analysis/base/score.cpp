#include "fuelle/analysis/base/score.h"

#include <algorithm>
#include <array>

namespace fuelle {

void Score::add(double time_s, MidiMessage message) {
  events.insert(std::ranges::upper_bound(events, time_s, {}, &ScoreEvent::time_s),
                {time_s, message});
  seconds = std::max(seconds, time_s);
}

void Score::add(const ScoreNote& note) {
  add(note.span.start_s, synth::note_on(note.channel, note.number, note.velocity));
  add(note.span.end_s, synth::note_off(note.channel, note.number));
}

std::vector<ScoreNote> Score::notes() const {
  struct Sounding {
    std::size_t index;
    bool key_down;
  };
  std::vector<ScoreNote> found;
  std::array<std::vector<Sounding>, synth::midi_channels> sounding;
  std::array<bool, synth::midi_channels> pedal_down{};
  for (const ScoreEvent& event : events) {
    const MidiMessage message = event.message;
    const std::uint8_t channel = message.channel();
    const bool controller = message.kind() == MidiKind::controller;
    const bool pressed = message.kind() == MidiKind::note_on;
    const bool all_off = controller && message.data1 >= synth::controllers::all_notes_off;
    if (controller && message.data1 == synth::controllers::sustain) {
      pedal_down[channel] = message.data2 >= 64;
    }
    std::erase_if(sounding[channel], [&](Sounding& note) {
      const bool same = found[note.index].number == message.data1;
      note.key_down = note.key_down && !all_off && !(same && message.kind() == MidiKind::note_off);
      const bool ends = (same && pressed) || (!note.key_down && !pedal_down[channel]);
      found[note.index].span.end_s = ends ? event.time_s : seconds;
      return ends;
    });
    if (pressed) {
      sounding[channel].push_back({found.size(), true});
      found.push_back({{event.time_s, seconds}, channel, message.data1, message.data2});
    }
  }
  return found;
}

}  // namespace fuelle
