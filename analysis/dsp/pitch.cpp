#include "fuelle/analysis/dsp/pitch.h"

#include <algorithm>
#include <set>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/spectrum.h"

namespace fuelle {
namespace {

constexpr double lowest_pitch_hz = 25;
constexpr double peak_range_db = 50;

// `peaks` rise in frequency, so that each low partial sharpens the search for the next.
PitchEstimate sieve(const std::vector<SpectralPeak>& peaks, double strongest, double hz) {
  std::set<long> filled;
  double explained = 0;
  double total = 0;
  double moment = hz;
  double inertia = 1;
  for (const SpectralPeak& peak : peaks) {
    const double weight = peak_range_db + 1 + db_from_power(peak.power / strongest);
    const double number = std::round(peak.hz / hz);
    // Wide enough for the two reeds of a musette.
    const double tolerance_hz = std::min(0.02 * peak.hz + 1, 0.2 * hz);
    total += weight;
    if (number >= 1 && std::abs(peak.hz - number * hz) < tolerance_hz) {
      explained += weight;
      filled.insert(std::lround(number));
      moment += weight * peak.hz;
      inertia += weight * number;
      hz = moment / inertia;
    }
  }
  if (filled.empty()) {
    return {hz, 0};
  }
  // Gaps count for little high up, where partials sink out of range anyway.
  double present = 0;
  double possible = 0;
  for (long number = 1; number <= *filled.rbegin(); ++number) {
    const double weight = 1 / (1 + square(static_cast<double>(number) / 16));
    possible += weight;
    present += filled.contains(number) ? weight : 0;
  }
  return {hz, explained / total * present / possible};
}

// A reed an octave up may outdo the lower one in all but a few partials.
bool has_reed_below(const std::vector<SpectralPeak>& by_power, double hz) {
  int found = 0;
  for (const double number : {0.5, 1.5, 2.5, 3.5}) {
    found += std::ranges::any_of(by_power,
                                 [&](const SpectralPeak& peak) {
                                   return std::abs(cents_between(number * hz, peak.hz)) < 40 &&
                                          peak.power > by_power[0].power * power_from_db(-20);
                                 })
                 ? 1
                 : 0;
  }
  return found >= 2 && hz / 2 >= lowest_pitch_hz;
}

}  // namespace

TimeSpan loudest_span(SoundView sound, double seconds) {
  constexpr std::size_t radius = 10;
  const std::size_t step = std::max<std::size_t>(sound.frame_at(seconds) / (2 * radius + 1), 1);
  const std::vector<double> powers = moving_mean(power_envelope(sound.samples, step), radius);
  const auto loudest = static_cast<double>(std::ranges::max_element(powers) - powers.begin());
  const double middle_s = (loudest + 0.5) * static_cast<double>(step) / sound.rate_hz;
  const double start_s = std::max(std::min(middle_s - seconds / 2, sound.seconds() - seconds), 0.0);
  return {start_s, std::min(start_s + seconds, sound.seconds())};
}

std::optional<PitchEstimate> estimate_pitch(SoundView sound, std::optional<double> expected_hz) {
  constexpr double window_s = 0.5;
  const SoundView loudest = sound.during(loudest_span(sound, window_s));
  // The window's leakage from an offset has peaks too.
  if (alternating_power(loudest.samples) < 1e-6 * mean_power(loudest.samples)) {
    return std::nullopt;
  }
  const Spectrum spectrum = power_spectrum(loudest, window_s, Window::blackman_harris);
  const std::vector<SpectralPeak> by_power = find_peaks(spectrum, peak_range_db, 32);
  std::vector<SpectralPeak> by_frequency = by_power;
  std::ranges::sort(by_frequency, {}, &SpectralPeak::hz);

  PitchEstimate best{0, 0};
  double best_score = 0;
  for (const SpectralPeak& peak :
       std::span(by_power).first(std::min<std::size_t>(by_power.size(), 4))) {
    for (int number = 1; number <= 24 && peak.hz / number >= lowest_pitch_hz; ++number) {
      const PitchEstimate candidate = sieve(by_frequency, by_power[0].power, peak.hz / number);
      const bool expected = expected_hz && std::abs(cents_between(*expected_hz, candidate.hz)) < 70;
      const double score = candidate.confidence * (expected ? 1.25 : 1);
      if (score > best_score) {
        best = candidate;
        best_score = score;
      }
    }
  }
  constexpr double least_confidence = 0.3;
  if (best.confidence >= least_confidence) {
    const bool expected = expected_hz && std::abs(cents_between(*expected_hz, best.hz)) < 70;
    best.hz /= !expected && has_reed_below(by_power, best.hz) ? 2 : 1;
    return best;
  }
  // A nearly pure tone, such as a tonewheel's among the whispers of all the others.
  const double share = by_power.empty()
                           ? 0
                           : spectrum.band_power(0.97 * by_power[0].hz, 1.03 * by_power[0].hz) /
                                 spectrum.band_power(lowest_pitch_hz, spectrum.top_hz());
  return share > 0.9 && by_power[0].hz > lowest_pitch_hz
             ? std::optional(PitchEstimate{by_power[0].hz, std::min(share, 1.0)})
             : std::nullopt;
}

}  // namespace fuelle
