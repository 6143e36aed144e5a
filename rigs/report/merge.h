// Several runs as one verdict.
#pragma once

#include "fuelle/rigs/job/result.h"

namespace fuelle {

// Writes report.html, which links to each run's own, and junit.xml. Gives the worst outcome.
Outcome merge_runs(const std::vector<Path>& run_folders, const Path& folder);

}  // namespace fuelle
