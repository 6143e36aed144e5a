#include "fuelle/analysis/dsp/match.h"

#include <algorithm>
#include <array>
#include <vector>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/fft.h"
#include "fuelle/analysis/dsp/resample.h"

namespace fuelle {
namespace {

// Differences leave out the low end, where coupling capacitors turn the phase and hum lies.
std::vector<float> differences(std::span<const float> samples) {
  std::vector<float> steps(samples.size());
  for (std::size_t frame = 1; frame < samples.size(); ++frame) {
    steps[frame] = samples[frame] - samples[frame - 1];
  }
  return steps;
}

std::vector<float> likenesses(std::span<const float> signal, std::span<const float> pattern) {
  std::vector<float> sums = cross_correlate(signal, pattern);
  std::vector<double> energies = {0};
  for (const double sample : signal) {
    energies.push_back(energies.back() + square(sample));
  }
  const double pattern_energy = mean_power(pattern) * static_cast<double>(pattern.size());
  // A floor 80 dB down keeps the transform's rounding from looking like a match in silence.
  constexpr double floor_energy_share = 1e-8;
  const double least_energy = floor_energy_share * energies.back() + 1e-30;
  for (std::size_t lag = 0; lag < sums.size(); ++lag) {
    const double energy = energies[lag + pattern.size()] - energies[lag] + least_energy;
    sums[lag] = static_cast<float>(sums[lag] / std::sqrt(energy * pattern_energy + 1e-60));
  }
  return sums;
}

double likeness_at(std::span<const float> signal, std::span<const float> pattern, double frame) {
  double product = 0;
  double energy = 1e-30;
  for (const double wanted : pattern) {
    const double sample = sample_between(signal, frame++);
    product += sample * wanted;
    energy += square(sample);
  }
  return product / std::sqrt(energy * mean_power(pattern) * static_cast<double>(pattern.size()));
}

Match refine_peak(std::span<const float> values, std::size_t index) {
  // Near either end the interpolation would ring.
  if (index < match_margin_frames || index + match_margin_frames >= values.size()) {
    return {static_cast<double>(index), values[index]};
  }
  const double sign = values[index] < 0 ? -1 : 1;
  const auto height = [&](double frame) { return sign * sample_between(values, frame); };
  auto frame = static_cast<double>(index);
  // A parabola fits only the tip of a peak, so a wide step finds the tip and a narrow one refines
  // it.
  constexpr std::array steps_frames = {0.5, 0.15};
  for (const double step : steps_frames) {
    frame += step * peak_offset(height(frame - step), height(frame), height(frame + step));
    frame += step * peak_offset(height(frame - step), height(frame), height(frame + step));
  }
  return {frame, sign * height(frame)};
}

}  // namespace

Match find_match(std::span<const float> signal, std::span<const float> pattern) {
  const std::vector<float> signal_steps = differences(signal);
  const std::vector<float> pattern_steps = differences(pattern);
  const std::vector<float> values = likenesses(signal_steps, pattern_steps);
  // On a pitched sound the true peak may fall between samples, and a rival a cycle away on one.
  // Half a frame off its peak, a tone at a quarter of the sample rate has fallen to this share.
  constexpr double contender_share = 0.7;
  const double contender = contender_share * peak_level(values);
  std::vector<Match> peaks;
  for (std::size_t lag = 0; lag < values.size(); ++lag) {
    const float size = std::abs(values[lag]);
    if (size > contender && (lag == 0 || size >= std::abs(values[lag - 1])) &&
        (lag + 1 == values.size() || size >= std::abs(values[lag + 1]))) {
      peaks.push_back(refine_peak(values, lag));
    }
  }
  const auto size_of = [](const Match& match) { return std::abs(match.likeness); };
  std::ranges::sort(peaks, std::greater(), size_of);
  // Under a slow attack, rivals differ by less than the interpolation's error, so those that are
  // this close are worked out exactly.
  constexpr double rival_likeness_margin = 0.01;
  // Each costs a pass over the pattern.
  constexpr std::size_t most_rivals = 12;
  peaks.resize(std::min(peaks.size(), most_rivals));
  std::erase_if(peaks, [&, best = peaks.empty() ? 0 : size_of(peaks[0])](const Match& match) {
    return size_of(match) < best - rival_likeness_margin;
  });
  for (Match& peak : peaks) {
    peak.likeness =
        peaks.size() > 1 ? likeness_at(signal_steps, pattern_steps, peak.frame) : peak.likeness;
  }
  return peaks.empty() ? Match() : std::ranges::max(peaks, {}, size_of);
}

}  // namespace fuelle
