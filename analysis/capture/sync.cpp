#include "fuelle/analysis/capture/sync.h"

#include <algorithm>
#include <cmath>

#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/fft.h"

namespace fuelle {
namespace {

// The logger's pulses last 200 microseconds, or 500 for the first row, and come 100 or 150 times a
// second.
constexpr double narrowest_pulse_s = 110e-6;
constexpr double edge_reach_s = 70e-6;
constexpr double wide_pulse_s = 350e-6;
constexpr double longest_pulse_s = 800e-6;
constexpr double longest_period_s = 0.025;

struct Pulse {
  double time_s;
  double width_s;
};

// Coupling capacitors bend a pulse's top and floor, but leave its edges.
std::vector<float> edges_of(SoundView channel) {
  const auto reach = static_cast<std::size_t>(std::ceil(channel.rate_hz / 24000));
  std::vector<float> edges(channel.samples.size());
  for (std::size_t frame = reach; frame < edges.size(); ++frame) {
    edges[frame] = channel.samples[frame] - channel.samples[frame - reach];
  }
  return edges;
}

double typical_edge(SoundView edges) {
  const std::size_t step = edges.frame_at(longest_period_s) + 1;
  std::vector<double> peaks;
  for (std::size_t first = 0; first + step <= edges.samples.size(); first += step) {
    peaks.push_back(peak_level(edges.samples.subspan(first, step)));
  }
  return quantile(peaks, 0.8);
}

std::vector<double> steps_between(const std::vector<double>& times_s) {
  std::vector<double> steps;
  for (std::size_t index = 1; index < times_s.size(); ++index) {
    steps.push_back(times_s[index] - times_s[index - 1]);
  }
  return steps;
}

// The mean step, leaving out gaps. Times may be rounded to a fair part of it.
double mean_period(const std::vector<double>& times_s) {
  std::vector<double> steps = steps_between(times_s);
  const double usual = median(steps);
  std::erase_if(steps, [&](double step) { return std::abs(step / usual - 1) > 0.4; });
  return steps.empty() ? usual : mean(steps);
}

double nearest(const std::vector<double>& rising, double value) {
  const auto after = std::ranges::lower_bound(rising, value);
  const bool before_is_nearer =
      after == rising.end() || (after != rising.begin() && value - *(after - 1) < *after - value);
  return before_is_nearer ? *(after - 1) : *after;
}

}  // namespace

std::optional<SyncPulses> find_sync_pulses(SoundView channel) {
  const std::vector<float> edges = edges_of(channel);
  const double threshold = 0.4 * typical_edge({edges, channel.rate_hz});
  const std::size_t window = channel.frame_at(longest_pulse_s) + 1;
  std::vector<Pulse> pulses;
  double pulse_energy = 0;
  for (std::size_t frame = window; frame + window < edges.size(); ++frame) {
    if (std::abs(edges[frame]) > threshold) {
      const auto around = std::span(edges).subspan(frame - window / 4, window + window / 4);
      const auto [fall, rise] = std::ranges::minmax_element(around);
      pulses.push_back({static_cast<double>(frame) / channel.rate_hz,
                        static_cast<double>(std::abs(fall - rise)) / channel.rate_hz});
      // A low reed's waveform is a train of pulses too, but not of square ones.
      for (auto edge = around.begin();
           pulses.back().width_s > narrowest_pulse_s && edge != around.end(); ++edge) {
        const double distance_s =
            static_cast<double>(std::min(std::abs(edge - fall), std::abs(edge - rise))) /
            channel.rate_hz;
        pulse_energy += distance_s < edge_reach_s ? square(*edge) : 0;
      }
      frame += window;
    }
  }
  SyncPulses found{.purity = pulse_energy / mean_power(edges) / static_cast<double>(edges.size())};
  std::ranges::transform(pulses, std::back_inserter(found.times_s), &Pulse::time_s);
  const std::vector<double> steps = steps_between(found.times_s);
  const double period_s = median(steps);
  const auto regular = std::ranges::count_if(
      steps, [&](double step) { return std::abs(step / period_s - 1) < 0.2; });
  const bool is_train = steps.size() >= 20 && 2 * regular > std::ssize(steps) &&
                        period_s > 4 * longest_pulse_s && period_s < longest_period_s &&
                        found.purity > 0.6;
  if (!is_train) {
    return std::nullopt;
  }
  // Stray clicks may come first.
  const auto leading = std::span(pulses).first(5);
  const auto first = std::ranges::find_if(
      leading, [](const Pulse& pulse) { return pulse.width_s > wide_pulse_s; });
  found.starts_with_first_row = first != leading.end();
  if (found.starts_with_first_row) {
    found.times_s.erase(found.times_s.begin(), found.times_s.begin() + (first - leading.begin()));
  }
  return found;
}

PressureCurve align_to_pulses(const PressureCurve& log, const SyncPulses& pulses, double start_s) {
  const double period_s = mean_period(pulses.times_s);
  const double clock_ratio = period_s / mean_period(log.times_s);
  // Rows from before the recording began must still fall in step with the pulses.
  double anchor_s = start_s - std::remainder(start_s - nearest(pulses.times_s, start_s), period_s);
  double anchor_log_s = log.times_s.front();
  PressureCurve aligned;
  for (std::size_t row = 0; row < log.times_s.size(); ++row) {
    double time_s = anchor_s + (log.times_s[row] - anchor_log_s) * clock_ratio;
    const double pulse_s = nearest(pulses.times_s, time_s);
    if (std::abs(pulse_s - time_s) < 0.4 * period_s) {
      time_s = pulse_s;
      anchor_s = pulse_s;
      anchor_log_s = log.times_s[row];
    }
    if (aligned.times_s.empty() || time_s > aligned.times_s.back()) {
      aligned.times_s.push_back(time_s);
      aligned.pressures_pa.push_back(log.pressures_pa[row]);
    }
  }
  return aligned;
}

double start_by_level(const PressureCurve& log, SoundView sound) {
  const std::size_t step = sound.frame_at(0.005) + 1;
  const double step_s = static_cast<double>(step) / sound.rate_hz;
  const double rest_pa =
      std::ranges::min(log.pressures_pa, {}, [](double pa) { return std::abs(pa); });
  const double seconds = std::min(log.times_s.back() - log.times_s.front(), 2 * sound.seconds());
  std::vector<float> pressures(static_cast<std::size_t>(seconds / step_s) + 1);
  for (std::size_t index = 0; index < pressures.size(); ++index) {
    const double time_s = log.times_s.front() + (static_cast<double>(index) + 0.5) * step_s;
    pressures[index] = static_cast<float>(std::abs(log.at(time_s) - rest_pa));
  }
  // Silence either side lets the log start before the sound, or outlast it.
  std::vector<float> levels(pressures.size());
  for (const double power : power_envelope(sound.samples, step)) {
    levels.push_back(static_cast<float>(std::sqrt(power)));
  }
  levels.resize(levels.size() + pressures.size());
  const std::vector<float> fits = cross_correlate(levels, pressures);
  return static_cast<double>(std::ranges::max_element(fits) - fits.begin() -
                             std::ssize(pressures)) *
         step_s;
}

}  // namespace fuelle
