// The demo's look at each of the other engines: a sound, and its job.
#pragma once

#include "fuelle/analysis/base/progress.h"
#include "fuelle/rigs/run/result.h"

namespace fuelle {

struct TourStop {
  std::string job;
  // Empty on an emulated board, whose sound would be the same.
  Path sound;
  Path report;
  RunResult run;
};

// On the simulated board, without the checks of load, of which it knows nothing.
std::vector<TourStop> tour_engines(const Path& folder, const Progress& progress = no_progress);
// Each job on the emulated board that it was made for.
std::vector<TourStop> tour_boards(const Path& folder, const Progress& progress = no_progress);

}  // namespace fuelle
