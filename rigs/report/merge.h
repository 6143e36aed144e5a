// Several runs as one verdict.
#pragma once

#include "fuelle/rigs/run/result.h"

namespace fuelle {

// Writes report.html, which links to each run's own, and junit.xml. Gives the worst outcome.
Outcome merge_runs(const std::vector<Path>& run_folders, const Path& folder);

// For a job whose results never came back: a run folder whose outcome is an error.
void write_lost_run(const Path& job, const std::string& board, const std::string& reason,
                    const Path& folder);

}  // namespace fuelle
