#include "fuelle/rigs/record/choices.h"

#include "fuelle/analysis/capture/choices.h"
#include "fuelle/synth/engine.h"

namespace fuelle {

std::vector<Option> RecordChoices::options() {
  constexpr Bounds channels = {1, 256};
  return {
      {.key = "device",
       .flag = "--device",
       .value = &recorder.device,
       .help = "Part of an audio input's name, as `fuelle devices` lists it"},
      {.key = "logger",
       .flag = "--logger",
       .value = &recorder.logger_port,
       .help = "The bellows logger's serial port"},
      {.key = "channel",
       .flag = "--channel",
       .value = &channel,
       .help = "The microphone's channel, from 1",
       .bounds = channels},
      {.key = "sync_channel",
       .flag = "--sync-channel",
       .value = &sync_channel,
       .help = "The channel of the logger's pulses, from 1",
       .bounds = channels},
      {.key = "rate_hz",
       .flag = "--rate",
       .value = &recorder.rate_hz,
       .help = "The sample rate in Hz",
       .bounds = Bounds{synth::lowest_rate_hz, synth::highest_rate_hz}},
      {.key = "hand",
       .flag = "--hand",
       .value = &hand,
       .help = "The hand to record",
       .choices = {"both", "right", "left"}},
      {.key = "direction",
       .flag = "--direction",
       .value = &direction,
       .help = "The bellows direction to record",
       .choices = {"both", "open", "close"}},
      {.key = "notes",
       .flag = "--notes",
       .value = &notes,
       .help = "Notes such as C4,D4,64, in place of the 142-tone layout"},
      {.key = "reeds",
       .flag = "--reeds",
       .value = &reeds,
       .help = "Which of a key's reeds sound in a take",
       .choices = {"together", "separately", "fundamental", "octave"}},
      {.key = "steady",
       .flag = "--steady",
       .value = &steady,
       .help = "Accept steady notes as well as swells"},
      {.key = "equalise",
       .flag = "--no-equalise",
       .value = &recorder.equalise,
       .help = "The logger's two sensors are equalised first, unless this is turned off"},
      concert_pitch_option(recorder.a4_hz),
      {.key = "tries",
       .flag = "--tries",
       .value = &tries,
       .help = "How often to ask for a take; the last try is kept even with a flaw",
       .bounds = Bounds{1, 100}},
      {.key = "wait_s",
       .flag = "--wait",
       .value = &recorder.wait_s,
       .help = "Seconds to wait for a note",
       .bounds = Bounds{1, 86400}},
      {.key = "list_only",
       .flag = "--list",
       .value = &list_only,
       .help = "Show what is done and what is left, and record nothing"},
  };
}

RecordingSession RecordChoices::session(const Path& folder) const {
  RecorderSetup setup = recorder;
  setup.folder = folder;
  setup.microphone_channel = channel - 1;
  setup.sync_channel = sync_channel - 1;
  setup.wants_swells = !steady;

  PlanChoice plan = {.hand = parse_hand(hand).value_or(Hand::unknown),
                     .direction = parse_direction(direction).value_or(Direction::unknown),
                     .notes = notes.numbers};
  if (reeds == "separately" || reeds == "fundamental") {
    plan.ranks.push_back(Rank::fundamental);
  }
  if (reeds == "separately" || reeds == "octave") {
    plan.ranks.push_back(Rank::octave);
  }
  return {.setup = setup, .plan = plan_takes(plan), .tries = tries, .lists_only = list_only};
}

}  // namespace fuelle
