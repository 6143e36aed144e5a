// Goes through a plan of takes, asking for each until it is good.
#pragma once

#include "fuelle/analysis/io/json.h"
#include "fuelle/rigs/record/recorder.h"

namespace fuelle {

struct RecordingSession {
  RecorderSetup setup;
  std::vector<PlannedTake> plan;
  // The last is kept even with a flaw.
  int tries = 3;
  // Say what is done and what is left, and record nothing.
  bool lists_only = false;
};

struct SessionVoice {
  // What the player should do, and what was wrong.
  std::function<void(const std::string&)> prompt;
  // What became of each take.
  std::function<void(const std::string&)> report;
  LiveDisplay display;
};

// Takes that are already in the folder are passed over.
Json record_session(const RecordingSession& session, const SessionVoice& voice);

}  // namespace fuelle
