// How the figures of a series of runs have moved.
#pragma once

#include <string>
#include <vector>

#include "fuelle/rigs/job/result.h"

namespace fuelle {

struct StoredRun {
  // Its folder, within the one searched.
  std::string name;
  RunResult result;
};

// Every run under `folder`, oldest first. One that cannot be read gives a warning.
std::vector<StoredRun> find_runs(const Path& folder, std::vector<std::string>& warnings);

std::string trend_report(const std::vector<StoredRun>& runs);

}  // namespace fuelle
