// Proves the meters on the simulated board: faults of known size must be read truly, and a healthy
// board on a poor line must pass. selftest.json lists both.
#pragma once

#include <string>
#include <vector>

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/io/json.h"

namespace fuelle {

struct FaultTrial {
  std::string fault;
  Json injected;
  Json measured;
  std::string unit;
  // The reading is right, and the job did not pass unless that fault is to be tolerated.
  bool caught = false;
};

struct Selftest {
  std::vector<FaultTrial> trials;
  std::size_t healthy_runs = 0;
  std::vector<std::string> false_alarms;

  bool passed() const;
};

constexpr std::size_t most_healthy_runs = 100000;

// Each healthy run has its own seed, drift and block size.
Selftest run_selftest(std::size_t healthy_runs, const Progress& progress = no_progress);

Json describe_selftest(const Selftest& selftest);

}  // namespace fuelle
