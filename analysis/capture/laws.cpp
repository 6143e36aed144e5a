#include "fuelle/analysis/capture/laws.h"

#include <algorithm>
#include <set>

#include "fuelle/analysis/bank/describe.h"
#include "fuelle/analysis/base/regression.h"
#include "fuelle/analysis/base/statistics.h"

namespace fuelle {
namespace {

// For takes that show none: at full pressure, 70 ms at C2 and 15 ms at B6.
constexpr synth::TimingLaw usual_attack = {0.026F, -1.37F, 0.3F, 0};
constexpr synth::TimingLaw usual_release = {0.02F, -1.6F, 0, 0};

struct Timing {
  double note;
  double seconds;
  double pressure_pa;
};

// A term needs several notes more, spread over a fifth more, before it means anything.
int supported_degree(const std::set<int>& notes, int highest_degree) {
  const int by_range = (*notes.rbegin() - *notes.begin()) / 7;
  return std::min({highest_degree, by_range, static_cast<int>(notes.size()) / 2});
}

synth::DetuneLaw fit_detune_law(std::span<const Reed> reeds) {
  std::vector<Observation> slopes;
  std::set<int> notes;
  for (const Reed& reed : reeds) {
    if (reed.label.pressure_measured != 0) {
      slopes.push_back({(sounding_note(reed.label) - 60) / 12.0, reed.label.detune_cents_per_kpa});
      notes.insert(sounding_note(reed.label));
    }
  }
  synth::DetuneLaw law{};
  if (const auto fit =
          notes.empty() ? std::nullopt : fit_polynomial(slopes, supported_degree(notes, 2))) {
    std::ranges::transform(fit->coefficients, law.coefficients,
                           [](double term) { return static_cast<float>(term); });
    law.lowest_note = static_cast<float>(*notes.begin());
    law.highest_note = static_cast<float>(*notes.rbegin());
    law.reeds = static_cast<std::uint32_t>(slopes.size());
  }
  return law;
}

// Gives the law with that gamma, and the mean size of its errors.
std::pair<synth::TimingLaw, double> fit_with_gamma(const std::vector<Timing>& timings,
                                                   synth::TimingLaw law) {
  std::vector<Observation> observations;
  std::set<int> notes;
  for (const Timing& timing : timings) {
    const double fullness = std::min(timing.pressure_pa / full_pressure_pa, 1.0);
    observations.push_back({timing.note, std::log(timing.seconds / (1 - law.gamma * fullness)) +
                                             law.alpha * timing.note});
    notes.insert(static_cast<int>(timing.note));
  }
  // What is fitted is the departure from the usual slope, which stays where few notes were timed.
  PolynomialFit fit =
      fit_polynomial(observations, supported_degree(notes, 1)).value_or(PolynomialFit{{law.beta}});
  double error = 0;
  for (const Observation& observation : observations) {
    error += std::abs(observation.y - fit(observation.x));
  }
  fit.coefficients.resize(2);
  law.alpha = std::clamp(law.alpha - static_cast<float>(fit.coefficients[1]), -0.5F, 0.5F);
  law.beta = std::clamp(static_cast<float>(fit.coefficients[0]), -20.0F, 20.0F);
  law.takes = static_cast<std::uint32_t>(timings.size());
  return {law, error};
}

synth::TimingLaw fit_timing_law(const std::vector<Timing>& timings, synth::TimingLaw law) {
  if (timings.empty()) {
    return law;
  }
  auto best = fit_with_gamma(timings, law);
  const auto [softest, hardest] = std::ranges::minmax(timings, {}, &Timing::pressure_pa);
  const bool shows_gamma =
      timings.size() >= 6 && hardest.pressure_pa - softest.pressure_pa > full_pressure_pa / 4;
  for (int percent = 0; shows_gamma && percent <= 90; percent += 2) {
    law.gamma = static_cast<float>(percent) / 100;
    const auto fitted = fit_with_gamma(timings, law);
    best = fitted.second < best.second ? fitted : best;
  }
  return best.first;
}

}  // namespace

synth::InstrumentRecord fit_instrument(std::span<const Reed> reeds) {
  std::vector<double> tunings_cents;
  std::vector<Timing> attacks;
  std::vector<Timing> releases;
  float loudest_rms = 0;
  for (const Reed& reed : reeds) {
    tunings_cents.push_back(tuning_cents(reed.label, standard_a4_hz));
    loudest_rms =
        std::max(loudest_rms, std::ranges::max(reed.breakpoints, {}, &Breakpoint::rms).rms);
    // A pair's take counts once.
    const bool timed = reed.label.rank == Rank::fundamental;
    const auto note = static_cast<double>(reed.label.note);
    if (timed && std::isfinite(reed.evidence.attack_s)) {
      attacks.push_back({note, reed.evidence.attack_s, reed.evidence.attack_pressure_pa});
    }
    if (timed && std::isfinite(reed.evidence.release_s)) {
      releases.push_back({note, reed.evidence.release_s, 0});
    }
  }
  const double concert_pitch_hz = standard_a4_hz * ratio_from_cents(median(tunings_cents));
  return {.concert_pitch_hz = static_cast<float>(std::clamp(concert_pitch_hz, 392.0, 494.0)),
          .loudest_rms = loudest_rms,
          .attack = fit_timing_law(attacks, usual_attack),
          .release = fit_timing_law(releases, usual_release),
          .detune = fit_detune_law(reeds)};
}

}  // namespace fuelle
