// Checks a recording that was made elsewhere, as a job checks a board.
#pragma once

#include <variant>

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/io/options.h"
#include "fuelle/rigs/job/result.h"

namespace fuelle {

using SoundSource = std::variant<Path, Sound>;

struct RecordingCheck {
  const Meter* meter = nullptr;
  SoundSource recording;
  std::optional<SoundSource> reference;
  std::vector<ScoreNote> notes;
  std::vector<Limit> limits;
  double a4_hz = standard_a4_hz;
  // From 1. Of a file; a sound in memory has only one.
  std::optional<int> channel;
  std::optional<Path> report;

  // Those of the last three that the meter has a use for.
  std::vector<Option> options();
};

CheckResult check_recording(RecordingCheck check, const Progress& progress = no_progress);

}  // namespace fuelle
