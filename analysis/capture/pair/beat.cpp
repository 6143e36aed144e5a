#include "fuelle/analysis/capture/pair/beat.h"

#include <algorithm>

#include "fuelle/analysis/base/units.h"

namespace fuelle {

std::optional<Beat> find_beat(const Harmonics& harmonics, const Gesture& gesture) {
  const std::size_t first = harmonics.track.frame_at(gesture.settled.start_s);
  const FrameRange frames = {first, harmonics.track.frame_at(gesture.settled.end_s) - first + 1};
  const std::optional<Beat> octave = find_octave_beat(harmonics, frames);
  return octave ? octave : find_unison_beat(harmonics, frames, gesture);
}

std::vector<std::size_t> clear_partials(const Harmonics& harmonics, FrameRange frames,
                                        std::size_t highest) {
  std::vector<std::size_t> numbers;
  for (std::size_t number = 1; number <= std::min(harmonics.partials, highest); ++number) {
    double power = 0;
    double noise = 0;
    for (std::size_t frame = frames.first; frame < frames.first + frames.count; ++frame) {
      power += std::norm(harmonics.at(frame, number - 1));
      noise += harmonics.noise_at(frame, number - 1);
    }
    if (power > 20 * noise) {
      numbers.push_back(number);
    }
  }
  return numbers;
}

std::vector<Complex> partial_values(const Harmonics& harmonics, FrameRange frames,
                                    std::size_t number) {
  std::vector<Complex> values(frames.count);
  for (std::size_t index = 0; index < frames.count; ++index) {
    values[index] = harmonics.at(frames.first + index, number - 1);
  }
  return values;
}

std::vector<float> partial_trend(std::span<const Complex> values,
                                 std::span<const double> log_levels) {
  const auto count = static_cast<double>(values.size());
  const double usual_level = mean(log_levels);
  double usual_excess = 0;
  double covariance = 0;
  // Keeps a level that hardly moves from explaining a slow beat away.
  double variance = 0.05 * count;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const double excess = std::log(std::norm(values[index]) + 1e-20F) / 2 - log_levels[index];
    usual_excess += excess / count;
    covariance += (log_levels[index] - usual_level) * excess;
    variance += square(log_levels[index] - usual_level);
  }
  std::vector<float> trend(values.size());
  std::ranges::transform(log_levels, trend.begin(), [&](double level) {
    return std::exp(
        static_cast<float>(level + usual_excess + covariance / variance * (level - usual_level)));
  });
  return trend;
}

}  // namespace fuelle
