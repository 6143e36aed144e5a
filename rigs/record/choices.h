// What a user can choose about a recording session, on the command line or in Python.
#pragma once

#include "fuelle/analysis/io/options.h"
#include "fuelle/rigs/record/session.h"

namespace fuelle {

// Channels count from 1.
struct RecordChoices {
  RecorderSetup recorder;
  int channel = recorder.microphone_channel + 1;
  int sync_channel = recorder.sync_channel + 1;
  std::string hand = "both";
  std::string direction = "both";
  NoteList notes;
  std::string reeds = "together";
  bool steady = !recorder.wants_swells;
  int tries = RecordingSession().tries;
  bool list_only = false;

  std::vector<Option> options();
  RecordingSession session(const Path& folder) const;
};

}  // namespace fuelle
