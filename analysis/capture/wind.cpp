#include "fuelle/analysis/capture/wind.h"

#include <algorithm>

#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/spectrum.h"

namespace fuelle {
namespace {

constexpr double highest_wind_hz = 12000;
constexpr double nominal_rate_hz = 48000;

// The engine's wind at 48 kHz: its power a hertz, for a total of 1.
double wind_density(double hz, double corner_hz) {
  const double pole = std::exp(-two_pi * corner_hz / nominal_rate_hz);
  return (1 - square(pole)) /
         (1 - 2 * pole * std::cos(two_pi * hz / nominal_rate_hz) + square(pole)) /
         (nominal_rate_hz / 2);
}

// The total power that each gap between partials implies, in dB.
std::vector<double> implied_powers_db(const Candidate& candidate, std::span<const float> background,
                                      double bandwidth_hz, double corner_hz) {
  std::vector<double> powers_db;
  for (std::size_t column = 0; column < candidate.noise.size(); ++column) {
    const double hz = (static_cast<double>(column) + 1.5) * candidate.label.hz;
    if (hz < highest_wind_hz || column == 0) {
      const double noise =
          std::max(candidate.noise[column] - background[column], candidate.noise[column] / 100);
      powers_db.push_back(db_from_power(noise / 2 / bandwidth_hz / wind_density(hz, corner_hz)));
    }
  }
  return powers_db;
}

// Power a hertz in the gap above each partial.
std::vector<double> valley_densities(const Spectrum& spectrum, double hz, std::size_t partials) {
  // A quarter of noise's bins are under this share of its mean.
  constexpr double lower_quartile = 0.288;
  std::vector<double> densities;
  for (std::size_t number = 1; number <= partials; ++number) {
    const auto low =
        static_cast<std::ptrdiff_t>(spectrum.bin_at((static_cast<double>(number) + 0.1) * hz));
    const auto high =
        static_cast<std::ptrdiff_t>(spectrum.bin_at((static_cast<double>(number) + 0.9) * hz));
    const double power =
        quantile({spectrum.power.begin() + low, spectrum.power.begin() + high + 1}, 0.25);
    densities.push_back(power / lower_quartile / spectrum.bin_hz);
  }
  return densities;
}

}  // namespace

void read_noise_around_pair(SoundView sound, Harmonics& first, Harmonics& second) {
  const PitchTrack& track = first.track;
  const double hz = track.hz(0, track.frames() - 1);
  const double window_s = std::min(48 / hz, sound.seconds());
  const std::size_t stride = track.frame_at(std::max(window_s, 0.1)) + 1;
  for (std::size_t start = 0; start < track.frames(); start += stride) {
    const double start_s = std::min(track.time_s(start), sound.seconds() - window_s);
    const Spectrum spectrum = power_spectrum(sound.during({start_s, start_s + window_s}), window_s,
                                             Window::blackman_harris);
    const std::vector<double> densities = valley_densities(spectrum, hz, first.partials);
    for (Harmonics* reed : {&first, &second}) {
      for (std::size_t cell = start * reed->partials;
           cell < std::min(start + stride, track.frames()) * reed->partials; ++cell) {
        const double density = densities[cell % reed->partials * first.partials / reed->partials];
        reed->noise[cell] = static_cast<float>(2 * reed->noise_bandwidth_hz * density);
      }
    }
  }
}

std::vector<float> background_noise(const Harmonics& reed, const Gesture& gesture) {
  constexpr double margin_s = 0.1;
  std::vector<float> noise(reed.partials);
  float frames = 0;
  for (std::size_t frame = 1; reed.track.time_s(frame) < gesture.key_down.start_s - margin_s;
       ++frame) {
    for (std::size_t column = 0; column < reed.partials; ++column) {
      noise[column] += reed.noise_at(frame, column);
    }
    ++frames;
  }
  for (float& power : noise) {
    power /= std::max(frames, 1.0F);
  }
  return noise;
}

float fit_wind(std::span<Candidate> candidates, std::span<const float> background,
               double bandwidth_hz, double share) {
  // The loudest third says most about the colour.
  Candidate loud = candidates.back();
  for (const Candidate& candidate : candidates.last(candidates.size() / 3)) {
    std::ranges::transform(loud.noise, candidate.noise, loud.noise.begin(),
                           [](float sum, float more) { return (3 * sum + more) / 4; });
  }
  double best_corner_hz = 0;
  double least_spread = std::numeric_limits<double>::infinity();
  // Nothing is known under the first gap, so the corner stays above the fundamental.
  for (int step = 0; step == 0 || loud.label.hz * std::exp2(step / 4.0) < 2 * highest_wind_hz;
       ++step) {
    const double corner_hz = std::max<double>(loud.label.hz, 10) * std::exp2(step / 4.0);
    const std::vector<double> powers_db =
        implied_powers_db(loud, background, bandwidth_hz, corner_hz);
    const double centre_db = median(powers_db);
    double spread = 0;
    for (const double power_db : powers_db) {
      spread += std::abs(power_db - centre_db);
    }
    if (spread < least_spread) {
      least_spread = spread;
      best_corner_hz = corner_hz;
    }
  }
  for (Candidate& candidate : candidates) {
    const double power = power_from_db(
        median(implied_powers_db(candidate, background, bandwidth_hz, best_corner_hz)));
    candidate.label.wind_rms = static_cast<float>(std::sqrt(share * power));
  }
  return static_cast<float>(best_corner_hz);
}

}  // namespace fuelle
