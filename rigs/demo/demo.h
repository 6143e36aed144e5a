// The whole path in one call: takes, bank, a tango, and a job on the simulated board.
#pragma once

#include "fuelle/analysis/capture/capture.h"
#include "fuelle/rigs/runner/runner.h"

namespace fuelle {

struct Demo {
  Capture capture;
  RunResult run;
  Path bank;
  Path capture_report;
  Path tango;
  Path report;
};

// With no recordings, it makes the synthetic demo set. All goes in `folder`.
Demo run_demo(const Path& folder, const std::optional<Path>& recordings,
              const Progress& progress = no_progress);

}  // namespace fuelle
