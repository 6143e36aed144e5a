#include "fuelle/analysis/capture/timing.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "fuelle/analysis/base/statistics.h"

namespace fuelle {
namespace {

constexpr double longest_edge_s = 0.4;
// Where the paper's envelope passes 10 % and 90 %, as fractions of its length.
constexpr double low_crossing = 0.2525;
constexpr double high_crossing = 0.8443;
constexpr double level_step_s = 0.0005;

// RMS over whole cycles, twice over so that a low note's pulses leave no steps, from `start_s` in
// steps of either sign.
std::vector<double> levels_from(SoundView sound, double hz, double start_s, double step_s) {
  const double window_s = std::ceil(0.002 * hz) / hz;
  std::vector<double> levels;
  for (int step = 0; step * level_step_s < 3 * longest_edge_s; ++step) {
    const double time_s = start_s + step * step_s;
    if (time_s < -window_s || time_s > sound.seconds() + window_s) {
      break;
    }
    levels.push_back(
        mean_power(sound.during({time_s - window_s / 2, time_s + window_s / 2}).samples));
  }
  levels = moving_mean(levels, static_cast<std::size_t>(window_s / 2 / level_step_s));
  std::ranges::transform(levels, levels.begin(),
                         [](double power) { return std::sqrt(std::max(power, 0.0)); });
  return levels;
}

// The level has settled once it gains little in as long again as it has taken so far. A swell
// doubles in that time, and never settles.
std::optional<std::size_t> find_knee(const std::vector<double>& levels, std::size_t onset) {
  const auto longest = static_cast<std::size_t>(longest_edge_s / level_step_s);

  for (std::size_t taken = 8; taken < longest && onset + 2 * taken < levels.size(); ++taken) {
    const double level = levels[onset + taken];
    const auto [least, most] = std::ranges::minmax(std::span(levels).subspan(onset + taken, taken));
    // The knock of the key settles too, but far under what soon follows.
    const auto soon = std::span(levels)
                          .subspan(onset + taken)
                          .first(std::min(longest / 2, levels.size() - onset - taken));
    if (most < 1.15 * level && least > 0.6 * level && level > 0.4 * std::ranges::max(soon)) {
      return onset + taken * 3 / 2;
    }
  }
  return std::nullopt;
}

// `direction` is 1 for an attack, and -1 for a release, which is an attack backwards.
std::optional<TimeSpan> find_edge(SoundView sound, double hz, double near_s, double direction) {
  const double start_s = std::clamp(near_s - direction * longest_edge_s / 2, 0.0, sound.seconds());
  const std::vector<double> levels = levels_from(sound, hz, start_s, direction * level_step_s);
  const double floor =
      std::ranges::min(std::span(levels).first(std::min<std::size_t>(levels.size(), 400)));
  const double audible = std::max(3 * floor, 0.02 * std::ranges::max(levels));
  const auto onset = std::ranges::find_if(levels, [&](double level) { return level > audible; });
  const std::optional<std::size_t> knee =
      find_knee(levels, static_cast<std::size_t>(onset - levels.begin()));
  if (!knee) {
    return std::nullopt;
  }
  const auto high = static_cast<std::size_t>(
      std::find_if(onset, levels.end(),
                   [&](double level) { return level >= 0.9 * levels[*knee]; }) -
      levels.begin());
  // Searching back from the plateau passes over the click of the key.
  std::size_t low = high;
  while (low > 0 && levels[low - 1] > 0.1 * levels[*knee]) {
    --low;
  }
  if (low == 0 || low == high) {
    return std::nullopt;
  }
  const auto time_at = [&](double step) { return start_s + direction * step * level_step_s; };
  const double length = static_cast<double>(high - low) / (high_crossing - low_crossing);
  const double first = static_cast<double>(low) - low_crossing * length;
  const auto [early_s, late_s] = std::minmax({time_at(first), time_at(first + length)});
  return TimeSpan{early_s, late_s};
}

}  // namespace

std::optional<TimeSpan> find_attack(SoundView sound, double hz, double near_s) {
  return find_edge(sound, hz, near_s, 1);
}

std::optional<TimeSpan> find_release(SoundView sound, double hz, double near_s) {
  return find_edge(sound, hz, near_s, -1);
}

}  // namespace fuelle
