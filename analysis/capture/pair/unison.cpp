#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/regression.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/capture/pair/beat.h"

namespace fuelle {
namespace {

// Higher partials lose step when the beat wanders with the bellows.
constexpr std::size_t most_ripples = 6;
// A wet musette's reeds are 30 cents apart.
constexpr double widest_pair_cents = 60;

// One partial's power about its trend, frame by frame, with a mean of zero.
struct Ripple {
  std::size_t number;
  std::vector<float> values;
  double variance;

  // Deep ripples count alike, and faint ones hardly at all.
  double weight() const {
    return variance / (variance + 0.02) / std::sqrt(static_cast<double>(number));
  }
};

// Partials beat at different rates, so the mean of their logarithms mostly follows the bellows.
// What is left of the beating goes in a fit to the pressure, or else by smoothing.
std::vector<double> common_log_levels(const Harmonics& harmonics, FrameRange frames,
                                      const Gesture& gesture,
                                      std::span<const std::size_t> numbers) {
  const PitchTrack& track = harmonics.track;
  std::vector<double> levels(frames.count);
  for (std::size_t index = 0; index < frames.count; ++index) {
    for (const std::size_t number : numbers) {
      levels[index] +=
          std::log(std::norm(harmonics.at(frames.first + index, number - 1)) + 1e-20F) /
          static_cast<double>(2 * numbers.size());
    }
  }
  if (!gesture.pressure_measured || !gesture.swells) {
    const auto radius = static_cast<std::size_t>(0.2 / track.hop_s);
    return moving_mean(moving_mean(levels, radius), radius);
  }
  std::vector<Observation> observations;
  for (std::size_t index = 0; index < frames.count; ++index) {
    observations.push_back(
        {std::log(gesture.pressure.at(track.time_s(frames.first + index)) / 1000 + 0.01),
         levels[index]});
  }
  const PolynomialFit fit = fit_polynomial(observations, 3).value_or(PolynomialFit{});
  std::ranges::transform(observations, levels.begin(),
                         [&](const Observation& seen) { return fit(seen.x); });
  return levels;
}

Ripple ripple_of(std::span<const Complex> values, std::size_t number,
                 std::span<const double> log_levels) {
  const std::vector<float> trend = partial_trend(values, log_levels);
  std::vector<double> powers(values.size());
  // Two reeds in phase are at most twice as strong as the stronger.
  std::ranges::transform(values, trend, powers.begin(), [](Complex value, float size) {
    return std::min(std::norm(value / size), 4.0F);
  });
  const double usual = mean(powers);
  Ripple ripple{number, std::vector<float>(values.size())};
  std::ranges::transform(powers, ripple.values.begin(),
                         [&](double power) { return static_cast<float>(power / usual - 1); });
  ripple.variance = mean_power(ripple.values);
  return ripple;
}

struct BeatGuess {
  // Of partial 1, in turns a frame, and in turns for each unit of the bend.
  double rate = 0;
  double bend_rate = 0;
  // The weighted share of the ripples' variance that this beat explains.
  double share = 0;
};

// Element n is the share of the ripple's variance at n turns in `size` frames, once the bend is
// undone.
std::vector<float> ripple_spectrum(const Ripple& ripple, std::span<const double> bend,
                                   double bend_rate, std::size_t size) {
  std::vector<Complex> unbent(size);
  for (std::size_t index = 0; index < bend.size(); ++index) {
    const double turns = bend_rate * bend[index] * static_cast<double>(ripple.number);
    unbent[index] = ripple.values[index] * std::polar(1.0F, static_cast<float>(-two_pi * turns));
  }
  const auto scale =
      static_cast<float>(2 / square(static_cast<double>(bend.size())) / (ripple.variance + 1e-12));
  std::vector<float> shares(size / 2);
  std::ranges::transform(std::span<const Complex>(complex_fft(unbent)).first(size / 2),
                         shares.begin(),
                         [&](Complex bin) { return std::min(scale * std::norm(bin), 1.0F); });
  return shares;
}

// Tries every rate at once. `bend` is how a beat that follows the pressure departs from a steady
// one.
BeatGuess best_rate(std::span<const Ripple> ripples, std::span<const double> bend, double bend_rate,
                    double fastest_rate) {
  const std::size_t size = fast_fft_size(4 * bend.size());
  const std::size_t steps_per_bin = ripples.back().number;
  const double step = 1 / static_cast<double>(size * steps_per_bin);
  std::vector<double> scores(static_cast<std::size_t>(fastest_rate / step) + 1);
  double weight = 1e-12;
  for (const Ripple& ripple : ripples) {
    const std::vector<float> shares = ripple_spectrum(ripple, bend, bend_rate, size);
    for (std::size_t steps = 0; steps < scores.size(); ++steps) {
      const std::size_t bin = (steps * ripple.number + steps_per_bin / 2) / steps_per_bin;
      scores[steps] += bin < shares.size() ? ripple.weight() * shares[bin] : 0;
    }
    weight += ripple.weight();
  }
  const auto best = std::ranges::max_element(scores);
  return {static_cast<double>(best - scores.begin()) * step, bend_rate, *best / weight};
}

// The integral of the pressure about its mean, in kPa s.
std::vector<double> pressure_bend(const PitchTrack& track, const Gesture& gesture,
                                  FrameRange frames) {
  std::vector<double> bend(frames.count);
  if (gesture.pressure_measured && gesture.swells) {
    for (std::size_t index = 0; index < frames.count; ++index) {
      bend[index] = gesture.pressure.at(track.time_s(frames.first + index)) / 1000 * track.hop_s;
    }
    std::ranges::transform(bend, bend.begin(),
                           [usual = mean(bend)](double step) { return step - usual; });
    std::partial_sum(bend.begin(), bend.end(), bend.begin());
  }
  return bend;
}

BeatGuess search_beat(std::span<const Ripple> ripples, std::span<const double> bend,
                      const PitchTrack& track) {
  const double hz = track.hz(0, track.frames() - 1);
  const double fastest_rate = hz * (ratio_from_cents(widest_pair_cents) - 1) * track.hop_s;
  const auto [least, most] = std::ranges::minmax(bend);
  // Two reeds' slopes differ by up to this much, in Hz a kPa.
  const double reach = most > least ? 1 + hz / 400 : 0;
  const double step = 0.5 / (most - least + 1e-9) / static_cast<double>(ripples.back().number);
  const int steps = static_cast<int>(std::min(reach / step, 60.0));
  BeatGuess best;
  for (int index = -steps; index <= steps; ++index) {
    best = std::ranges::max(best, best_rate(ripples, bend, index * step, fastest_rate), {},
                            &BeatGuess::share);
  }
  return best;
}

}  // namespace

std::optional<Beat> find_unison_beat(const Harmonics& harmonics, FrameRange frames,
                                     const Gesture& gesture) {
  const std::vector<std::size_t> numbers = clear_partials(harmonics, frames, 4 * most_ripples);
  if (numbers.size() < 2) {
    return std::nullopt;
  }
  Beat beat{.ratio = 1,
            .frames = frames,
            .log_levels = common_log_levels(harmonics, frames, gesture, numbers)};
  std::vector<Ripple> ripples;
  std::vector<double> variances;
  for (const std::size_t number :
       std::span(numbers).first(std::min(numbers.size(), most_ripples))) {
    ripples.push_back(
        ripple_of(partial_values(harmonics, frames, number), number, beat.log_levels));
    variances.push_back(ripples.back().variance);
  }
  // A second reed 16 dB under the first makes this much ripple.
  constexpr double least_variance = 0.05;
  if (median(variances) < least_variance) {
    return std::nullopt;
  }
  const std::vector<double> bend = pressure_bend(harmonics.track, gesture, frames);
  const BeatGuess guess = search_beat(ripples, bend, harmonics.track);
  // One reed's timbre drifts too, so a slow beat needs more proof than one that repeats.
  const bool repeats = guess.rate * static_cast<double>(frames.count) > 2;
  if (repeats ? guess.share < 0.25 : guess.share < 0.6 || median(variances) < 3 * least_variance) {
    return std::nullopt;
  }
  for (std::size_t index = 0; index < frames.count; ++index) {
    beat.turns.push_back(guess.rate * static_cast<double>(index) + guess.bend_rate * bend[index]);
  }
  return beat;
}

}  // namespace fuelle
