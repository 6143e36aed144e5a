// The demo's look at each of the other engines: a sound, and its job.
#pragma once

#include "fuelle/analysis/base/progress.h"
#include "fuelle/rigs/job/result.h"

namespace fuelle {

struct TourStop {
  std::string job;
  // Empty on an emulated board, whose sound would be the same.
  Path sound;
  Path report;
  RunResult run;
};

// On the simulated board, without the checks of load, of which it knows nothing. With `on_boards`,
// also each job on the emulated board that it was made for.
std::vector<TourStop> tour(const Path& folder, bool on_boards,
                           const Progress& progress = no_progress);

}  // namespace fuelle
