#include "fuelle/analysis/measure/onset.h"

#include <algorithm>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/prediction.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {

std::optional<double> find_onset(SoundView sound, TimeSpan search) {
  const SoundView before = sound.during({search.start_s - 0.06, search.start_s});
  const SoundView within = sound.during(search);
  const std::size_t first = sound.frame_at(search.start_s);
  if (mean_power(within.samples) < silent_power) {
    return std::nullopt;
  }
  const Predictor predictor(before.samples);
  const std::vector<float> floor =
      predictor.errors(sound.samples, first - before.samples.size(), before.samples.size());
  const std::vector<float> errors = predictor.errors(sound.samples, first, within.samples.size());
  // A recording that starts with the note shows no floor, so its quietest stretch must serve.
  const double floor_power = floor.size() > 4 * Predictor::order
                                 ? mean_power(floor)
                                 : quantile(power_envelope(errors, Predictor::order), 0);
  const double threshold =
      std::max({6 * std::sqrt(floor_power), 1.25 * peak_level(floor), 1e-4 * peak_level(errors)});
  const auto ahead = [&](std::size_t frame, double seconds) {
    return std::span(errors).subspan(frame,
                                     std::min(sound.frame_at(seconds), errors.size() - frame));
  };
  for (std::size_t frame = 0; frame < errors.size(); ++frame) {
    const double size = std::abs(errors[frame]);
    // Converters' filters ring faintly before a sharp edge.
    if (size > threshold && size > peak_level(ahead(frame, 0.0005)) / 30 &&
        mean_power(ahead(frame, 0.01)) > 2 * floor_power) {
      return static_cast<double>(first + frame) / sound.rate_hz;
    }
  }
  return std::nullopt;
}

double rise_time_s(SoundView note) {
  const double peak = peak_level(note.samples);
  const auto reaches = [&](double share) {
    return std::ranges::find_if(note.samples,
                                [&](float sample) { return std::abs(sample) >= share * peak; });
  };
  return static_cast<double>(reaches(0.9) - reaches(0.1)) / note.rate_hz;
}

}  // namespace fuelle
