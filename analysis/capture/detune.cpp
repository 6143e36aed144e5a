#include "fuelle/analysis/capture/detune.h"

#include <algorithm>

#include "fuelle/analysis/base/regression.h"

namespace fuelle {
namespace {

std::optional<PolynomialFit> fit_cents(const std::vector<PitchReading>& readings, int degree,
                                       std::optional<bool> rising = {}) {
  std::vector<Observation> observations;
  for (const PitchReading& reading : readings) {
    if (rising.value_or(reading.rising) == reading.rising) {
      observations.push_back(
          {reading.pressure_pa / 1000, cents_between(standard_a4_hz, reading.hz), reading.weight});
    }
  }
  return std::ssize(observations) >= 3 * degree + 1 ? fit_polynomial(observations, degree)
                                                    : std::nullopt;
}

}  // namespace

std::vector<PitchReading> read_pitch(const Harmonics& reed, const Gesture& gesture) {
  const PitchTrack& track = reed.track;
  const std::size_t start = track.frame_at(gesture.settled.start_s);
  const std::size_t end = track.frame_at(gesture.settled.end_s);
  const std::size_t count = std::clamp<std::size_t>(
      static_cast<std::size_t>(gesture.settled.seconds() / 0.1), 1, end - start);
  const std::size_t partials = std::min<std::size_t>(reed.partials, 15);
  std::vector<PitchReading> readings;
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t first = start + (end - start) * index / count;
    const std::size_t last = start + (end - start) * (index + 1) / count;
    double pressure_pa = 0;
    double power = 0;
    double noise = 0;
    for (std::size_t frame = first; frame < last; ++frame) {
      pressure_pa += gesture.pressure.at(track.time_s(frame) + track.hop_s / 2) /
                     static_cast<double>(last - first);
      for (std::size_t column = 0; column < partials; ++column) {
        power += std::norm(reed.at(frame, column));
        noise += reed.noise_at(frame, column);
      }
    }
    // Past 30 dB, the pressure's own noise counts for more than the sound's.
    readings.push_back({pressure_pa, track.hz(first, last), false,
                        (power + 1e-30) / (power + 1000 * noise + 1e-30)});
  }
  const auto peak = std::ranges::max_element(readings, {}, &PitchReading::pressure_pa);
  std::for_each(readings.begin(), peak, [](PitchReading& reading) { reading.rising = true; });
  return readings;
}

void fit_detune(const std::vector<PitchReading>& readings, const Gesture& gesture, Reed& reed) {
  synth::ReedEvidence& evidence = reed.evidence;
  const std::optional<PolynomialFit> line =
      gesture.pressure_measured && gesture.swells ? fit_cents(readings, 1) : std::nullopt;
  if (!line) {
    double cycles = 0;
    double weight = 0;
    for (const PitchReading& reading : readings) {
      cycles += reading.weight * reading.hz;
      weight += reading.weight;
    }
    reed.label.hz = static_cast<float>(cycles / weight);
    if (const std::optional<PolynomialFit> level = fit_cents(readings, 0)) {
      evidence.hz_margin_cents = static_cast<float>(level->margins[0]);
    }
    return;
  }
  reed.label.pressure_measured = 1;
  reed.label.hz = static_cast<float>(standard_a4_hz * ratio_from_cents(line->coefficients[0]));
  reed.label.detune_cents_per_kpa = static_cast<float>(line->coefficients[1]);
  evidence.hz_margin_cents = static_cast<float>(line->margins[0]);
  evidence.detune_margin_cents_per_kpa = static_cast<float>(line->margins[1]);
  evidence.detune_r_squared = static_cast<float>(line->r_squared);

  const std::optional<PolynomialFit> rising = fit_cents(readings, 1, true);
  const std::optional<PolynomialFit> falling = fit_cents(readings, 1, false);
  if (rising && falling) {
    const double middle_kpa =
        std::ranges::max(readings, {}, &PitchReading::pressure_pa).pressure_pa / 2000;
    evidence.detune_rising_cents_per_kpa = static_cast<float>(rising->coefficients[1]);
    evidence.detune_falling_cents_per_kpa = static_cast<float>(falling->coefficients[1]);
    evidence.hysteresis_cents = static_cast<float>((*rising)(middle_kpa) - (*falling)(middle_kpa));
  }
}

}  // namespace fuelle
