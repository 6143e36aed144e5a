#include "fuelle/analysis/measure/onset.h"

#include <algorithm>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/prediction.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {

std::optional<double> find_onset(SoundView sound, TimeSpan search) {
  // Three cycles of mains hum, and short enough to fit in the rest before a note.
  constexpr double training_s = 0.06;
  // A recording that starts with the note shows too little floor, so its quietest stretch must
  // serve.
  constexpr std::size_t shortest_floor_frames = 4 * Predictor::order;
  // Gaussian noise passes this once in 500 million samples.
  constexpr double onset_sigmas = 6;
  // A floor with clicks in it is not Gaussian, so its worst error must be passed too, by 2 dB.
  constexpr double over_floor_amplitude_ratio = 1.25;
  // After digital silence, what is 80 dB under the note's worst error is not yet the note.
  constexpr double least_peak_share = 1e-4;
  // Converters' filters ring before a sharp edge, for about this long and 30 dB under it.
  constexpr double ringing_s = 0.0005;
  constexpr double ringing_amplitude_ratio = 30;
  // A note goes on adding at least as much error as the floor has. A stray tick does not.
  constexpr double lasting_s = 0.01;
  constexpr double lasting_power_ratio = 2;

  const SoundView before = sound.during({search.start_s - training_s, search.start_s});
  const SoundView within = sound.during(search);
  const std::size_t first = sound.frame_at(search.start_s);
  if (mean_power(within.samples) < silent_power) {
    return std::nullopt;
  }
  const Predictor predictor(before.samples);
  const std::vector<float> floor =
      predictor.errors(sound.samples, first - before.samples.size(), before.samples.size());
  const std::vector<float> errors = predictor.errors(sound.samples, first, within.samples.size());
  const double floor_power = floor.size() > shortest_floor_frames
                                 ? mean_power(floor)
                                 : quantile(power_envelope(errors, Predictor::order), 0);
  const double threshold = std::max({onset_sigmas * std::sqrt(floor_power),
                                     over_floor_amplitude_ratio * peak_level(floor),
                                     least_peak_share * peak_level(errors)});
  const auto ahead = [&](std::size_t frame, double seconds) {
    return std::span(errors).subspan(frame,
                                     std::min(sound.frame_at(seconds), errors.size() - frame));
  };
  for (std::size_t frame = 0; frame < errors.size(); ++frame) {
    const double size = std::abs(errors[frame]);
    if (size > threshold && size > peak_level(ahead(frame, ringing_s)) / ringing_amplitude_ratio &&
        mean_power(ahead(frame, lasting_s)) > lasting_power_ratio * floor_power) {
      return static_cast<double>(first + frame) / sound.rate_hz;
    }
  }
  return std::nullopt;
}

double rise_time_s(SoundView note) {
  // The usual ends of a rise time. They leave out the noise below and the slow approach above.
  constexpr double start_share = 0.1;
  constexpr double end_share = 0.9;
  const double peak = peak_level(note.samples);
  const auto reaches = [&](double share) {
    return std::ranges::find_if(note.samples,
                                [&](float sample) { return std::abs(sample) >= share * peak; });
  };
  return static_cast<double>(reaches(end_share) - reaches(start_share)) / note.rate_hz;
}

}  // namespace fuelle
