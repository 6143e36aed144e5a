#include "fuelle/rigs/job/baseline.h"

#include <algorithm>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/text_file.h"

namespace fuelle {
namespace {

double standard_error(const Measurement& measurement, const Figure& figure) {
  const auto error = measurement.noise.find(figure.path);
  return error != measurement.noise.end() && std::isfinite(error->second) ? error->second : 0;
}

}  // namespace

const CheckResult* find_check(const RunResult& run, const CheckResult& like) {
  const auto found = std::ranges::find_if(run.checks, [&](const CheckResult& check) {
    return check.name == like.name && check.meter == like.meter;
  });
  return found == run.checks.end() ? nullptr : &*found;
}

std::vector<Limit> baseline_limits(const CheckResult& baseline, const Measurement& measurement) {
  // A figure fails if it is worse by more than its own tolerance, and by more than this many
  // standard errors of the difference. Chance does that once in 30,000, so a job of many figures
  // still raises few false alarms.
  constexpr double failing_sigmas = 4;
  // The new run's standard error counts up to this many times the baseline's. So a board that has
  // grown noisy does not widen its own tolerance.
  constexpr double most_error_growth_ratio = 2;
  std::vector<Limit> limits;
  for (const Figure& figure : baseline.meter->figures) {
    const double before = figure_at(baseline.measurement.values, figure.path);
    const double noise = standard_error(baseline.measurement, figure);
    const double new_noise =
        std::min(standard_error(measurement, figure), most_error_growth_ratio * noise);
    const double slack = std::max(figure.tolerance, failing_sigmas * std::hypot(noise, new_noise));
    if (std::isfinite(before) && figure.worse != Worse::lower) {
      limits.push_back({&figure, true, before + slack, Outcome::fail, true});
    }
    if (std::isfinite(before) && figure.worse != Worse::higher) {
      limits.push_back({&figure, false, before - slack, Outcome::fail, true});
    }
  }
  return limits;
}

void save_baseline(const Path& run_folder, const Path& baseline_folder) {
  const RunResult run = read_run(run_folder / "results.json");
  for (const CheckResult& check : run.checks) {
    if (check.measurement.values.empty()) {
      throw InputError("{}: \"{}\" was not measured, so this run cannot be a baseline",
                       display_name(run_folder), check.name);
    }
  }
  const auto copy = [&](const Path& name) {
    write_bytes(baseline_folder / name, read_bytes(run_folder / name, 2048 * megabyte));
  };
  for (const CheckResult& check : run.checks) {
    if (!check.audio.empty()) {
      copy(Path("audio") / Path(check.audio).filename());
    }
  }
  copy("results.json");
}

}  // namespace fuelle
