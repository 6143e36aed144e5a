// What an emulator estimates of a board's work.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fuelle/analysis/io/json.h"
#include "fuelle/analysis/report/plot.h"

namespace fuelle {

// In percent of the time available, over a few blocks.
struct LoadStep {
  double seconds;
  // By the high bound of instruction costs.
  double mean;
  double peak;
  double low_mean;
  double low_peak;
};

struct LoadTrace {
  std::vector<LoadStep> steps;
  // By the high bound.
  std::map<std::string, double> cycles_by_function;

  void append(const LoadTrace& more);
  // Of the steps that start in `span`. Its figures are not_measured if there are none.
  LoadStep during(TimeSpan span) const;
};

// The totals and the costliest functions. Null for an empty trace.
Json describe_load(const LoadTrace& trace);
Plot plot_load(const LoadTrace& trace);

}  // namespace fuelle
