#include "fuelle/rigs/board/load_trace.h"

#include <algorithm>

namespace fuelle {

void LoadTrace::append(const LoadTrace& more) {
  steps.insert(steps.end(), more.steps.begin(), more.steps.end());
  for (const auto& [function, cycles] : more.cycles_by_function) {
    cycles_by_function[function] += cycles;
  }
}

LoadStep LoadTrace::during(TimeSpan span) const {
  LoadStep total = {0, 0, not_measured, 0, not_measured};
  double time_s = 0;
  for (const LoadStep& step : steps) {
    if (time_s >= span.start_s && time_s < span.end_s) {
      total = {total.seconds + step.seconds, total.mean + step.mean * step.seconds,
               std::fmax(total.peak, step.peak), total.low_mean + step.low_mean * step.seconds,
               std::fmax(total.low_peak, step.low_peak)};
    }
    time_s += step.seconds;
  }
  total.mean /= total.seconds;
  total.low_mean /= total.seconds;
  return total;
}

Json describe_load(const LoadTrace& trace) {
  if (trace.steps.empty()) {
    return {};
  }
  std::vector<std::pair<double, std::string>> ranked;
  double all_cycles = 0;
  for (const auto& [function, cycles] : trace.cycles_by_function) {
    ranked.emplace_back(cycles, function);
    all_cycles += cycles;
  }
  std::ranges::sort(ranked, std::greater());
  ranked.resize(std::min<std::size_t>(ranked.size(), 8));
  Json functions = Json::array();
  for (const auto& [cycles, function] : ranked) {
    functions.push_back({{"name", function}, {"share_percent", 100 * cycles / all_cycles}});
  }

  const LoadStep total = trace.during({0, HUGE_VAL});
  return {{"peak_load_percent", {{"high", total.peak}, {"low", total.low_peak}}},
          {"mean_load_percent", {{"high", total.mean}, {"low", total.low_mean}}},
          {"costliest_functions", functions}};
}

Plot plot_load(const LoadTrace& trace) {
  constexpr std::size_t most_points = 400;
  Plot plot{"Estimated load", {"Time (s)"}, {.label = "Load (%)", .low = 0, .least_span = 10}};
  Series& peaks = plot.add("Worst block");
  Series& means = plot.add("Mean");
  Series& low_means = plot.add("Mean, low bound");
  const std::size_t stride = trace.steps.size() / most_points + 1;
  double time_s = 0;
  for (auto first = trace.steps.begin(); first != trace.steps.end();) {
    const auto end =
        std::ranges::next(first, static_cast<std::ptrdiff_t>(stride), trace.steps.end());
    const LoadStep step = LoadTrace{{first, end}}.during({0, HUGE_VAL});
    peaks.add(time_s, step.peak);
    means.add(time_s, step.mean);
    low_means.add(time_s, step.low_mean);
    time_s += step.seconds;
    first = end;
  }
  return plot;
}

}  // namespace fuelle
