#include "fuelle/analysis/dsp/pitch.h"

#include <algorithm>
#include <array>
#include <set>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/spectrum.h"

namespace fuelle {
namespace {

// Just under a piano's lowest note.
constexpr double lowest_pitch_hz = 25;
// A wider range lets hum and room noise vote, and a narrower one loses a dull sound's partials.
constexpr double peak_range_db = 50;

// `peaks` rise in frequency, so that each low partial sharpens the search for the next.
PitchEstimate sieve(const std::vector<SpectralPeak>& peaks, double strongest, double hz) {
  // How far a peak may lie from a harmonic. The share is wide enough for the two reeds of a
  // musette, and the hertz allow for the reading of a low peak.
  constexpr double tolerance_share = 0.02;
  constexpr double least_tolerance_hz = 1;
  // High up, that would take in every peak, so it ends at this share of the harmonics' spacing.
  constexpr double widest_spacing_share = 0.2;
  // Gaps count for little high up, where partials sink out of range anyway.
  constexpr double half_weight_partial = 16;
  std::set<long> filled;
  double explained = 0;
  double total = 0;
  double moment = hz;
  double inertia = 1;
  for (const SpectralPeak& peak : peaks) {
    const double weight = peak_range_db + 1 + db_from_power(peak.power / strongest);
    const double number = std::round(peak.hz / hz);
    const double tolerance_hz =
        std::min(tolerance_share * peak.hz + least_tolerance_hz, widest_spacing_share * hz);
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
  double present = 0;
  double possible = 0;
  for (long number = 1; number <= *filled.rbegin(); ++number) {
    const double weight = 1 / (1 + square(static_cast<double>(number) / half_weight_partial));
    possible += weight;
    present += filled.contains(number) ? weight : 0;
  }
  return {hz, explained / total * present / possible};
}

// A reed an octave up may outdo the lower one in all but a few partials.
bool has_reed_below(const std::vector<SpectralPeak>& by_power, double hz) {
  // Its first odd partials, which the upper reed does not share. One of them could be chance.
  constexpr std::array own_partials = {0.5, 1.5, 2.5, 3.5};
  constexpr int fewest_partials = 2;
  // The two reeds are tuned apart, but by less than half a semitone.
  constexpr double mistuning_cents = 40;
  // Anything weaker may be a neighbour that rings in sympathy.
  constexpr double range_db = 20;
  int found = 0;
  for (const double number : own_partials) {
    found += std::ranges::any_of(by_power,
                                 [&](const SpectralPeak& peak) {
                                   return std::abs(cents_between(number * hz, peak.hz)) <
                                              mistuning_cents &&
                                          peak.power > by_power[0].power * power_from_db(-range_db);
                                 })
                 ? 1
                 : 0;
  }
  return found >= fewest_partials && hz / 2 >= lowest_pitch_hz;
}

// A nearly pure tone, such as a tonewheel's among the whispers of all the others.
std::optional<PitchEstimate> pure_tone(const Spectrum& spectrum,
                                       const std::vector<SpectralPeak>& by_power) {
  // Half a semitone either way, which keeps the next note out.
  constexpr double band_share = 0.03;
  // All the rest together is then about 10 dB down.
  constexpr double least_power_share = 0.9;
  if (by_power.empty()) {
    return std::nullopt;
  }
  const double hz = by_power[0].hz;
  const double share = spectrum.band_power((1 - band_share) * hz, (1 + band_share) * hz) /
                       spectrum.band_power(lowest_pitch_hz, spectrum.top_hz());
  return share > least_power_share && hz > lowest_pitch_hz
             ? std::optional(PitchEstimate{hz, std::min(share, 1.0)})
             : std::nullopt;
}

}  // namespace

TimeSpan loudest_span(SoundView sound, double seconds) {
  // Places the span to within about a twentieth of its length.
  constexpr std::size_t radius_steps = 10;
  const std::size_t step =
      std::max<std::size_t>(sound.frame_at(seconds) / (2 * radius_steps + 1), 1);
  const std::vector<double> powers = moving_mean(power_envelope(sound.samples, step), radius_steps);
  const auto loudest = static_cast<double>(std::ranges::max_element(powers) - powers.begin());
  const double middle_s = (loudest + 0.5) * static_cast<double>(step) / sound.rate_hz;
  const double start_s = std::max(std::min(middle_s - seconds / 2, sound.seconds() - seconds), 0.0);
  return {start_s, std::min(start_s + seconds, sound.seconds())};
}

std::optional<PitchEstimate> estimate_pitch(SoundView sound, std::optional<double> expected_hz) {
  // Parts the partials of the lowest pitch, and is short enough for a played note to hold still.
  constexpr double window_s = 0.5;
  // The window's leakage from an offset has peaks too, so a sound 60 dB under its offset is none.
  constexpr double least_alternating_share = 1e-6;
  // Enough to show the spacing. Further ones are mostly weak, and add only stray peaks.
  constexpr std::size_t most_peaks = 32;
  // Each of the strongest few peaks is tried as each partial up to this, since a bass reed's
  // strongest may be a high one.
  constexpr std::size_t tried_peaks = 4;
  constexpr int highest_tried_partial = 24;
  // Hard playing flattens a reed by up to half a semitone, but the next note must not pass.
  constexpr double expected_within_cents = 70;
  // Settles a near tie between octaves, and leaves a clearly different note to win.
  constexpr double expected_score_ratio = 1.25;
  // Lower lets the chance spacing of a noise's peaks pass, and higher refuses sparse partials.
  constexpr double least_confidence = 0.3;
  const SoundView loudest = sound.during(loudest_span(sound, window_s));
  if (alternating_power(loudest.samples) < least_alternating_share * mean_power(loudest.samples)) {
    return std::nullopt;
  }
  const Spectrum spectrum = power_spectrum(loudest, window_s, Window::blackman_harris);
  const std::vector<SpectralPeak> by_power = find_peaks(spectrum, peak_range_db, most_peaks);
  std::vector<SpectralPeak> by_frequency = by_power;
  std::ranges::sort(by_frequency, {}, &SpectralPeak::hz);

  PitchEstimate best{0, 0};
  double best_score = 0;
  for (const SpectralPeak& peak :
       std::span(by_power).first(std::min(by_power.size(), tried_peaks))) {
    for (int number = 1; number <= highest_tried_partial && peak.hz / number >= lowest_pitch_hz;
         ++number) {
      const PitchEstimate candidate = sieve(by_frequency, by_power[0].power, peak.hz / number);
      const bool expected = expected_hz && std::abs(cents_between(*expected_hz, candidate.hz)) <
                                               expected_within_cents;
      const double score = candidate.confidence * (expected ? expected_score_ratio : 1);
      if (score > best_score) {
        best = candidate;
        best_score = score;
      }
    }
  }
  if (best.confidence >= least_confidence) {
    const bool expected =
        expected_hz && std::abs(cents_between(*expected_hz, best.hz)) < expected_within_cents;
    best.hz /= !expected && has_reed_below(by_power, best.hz) ? 2 : 1;
    return best;
  }
  return pure_tone(spectrum, by_power);
}

}  // namespace fuelle
