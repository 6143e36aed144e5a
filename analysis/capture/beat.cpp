#include "fuelle/analysis/capture/beat.h"

#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/regression.h"
#include "fuelle/analysis/base/units.h"

namespace fuelle {
namespace {

constexpr std::size_t most_beating_partials = 24;
// A wet musette's reeds are 30 cents apart.
constexpr double widest_pair_cents = 60;

// One partial's power about its trend, frame by frame, with a mean of zero.
struct Ripple {
  std::size_t number;
  std::vector<float> values;
  double variance;

  // Deep ripples count alike, and faint ones hardly at all.
  double weight() const { return variance / (variance + 0.02); }
};

struct FrameRange {
  std::size_t first;
  std::size_t count;
};

std::vector<std::size_t> clear_partials(const Harmonics& harmonics, FrameRange frames) {
  std::vector<double> powers;
  std::vector<std::size_t> numbers;
  for (std::size_t number = 1; number <= std::min(harmonics.partials, most_beating_partials); ++number) {
    double power = 0;
    double noise = 0;
    for (std::size_t frame = frames.first; frame < frames.first + frames.count; ++frame) {
      power += std::norm(harmonics.at(frame, number - 1));
      noise += harmonics.noise_at(frame, number - 1);
    }
    if (power > 30 * noise) {
      numbers.push_back(number);
    }
  }
  return numbers;
}

double log_size(const Harmonics& harmonics, std::size_t frame, std::size_t number) {
  return std::log(std::norm(harmonics.at(frame, number - 1)) + 1e-20F) / 2;
}

// Partials beat at different rates, so their mean follows the bellows alone.
std::vector<double> common_log_level(const Harmonics& harmonics, std::span<const std::size_t> numbers) {
  std::vector<double> levels(harmonics.frames());
  for (std::size_t frame = 0; frame < levels.size(); ++frame) {
    for (const std::size_t number : numbers) {
      levels[frame] += log_size(harmonics, frame, number) / static_cast<double>(numbers.size());
    }
  }
  return levels;
}

// What the level would be with no beating: a smooth function of the pressure, or else of time.
std::vector<double> log_trend(const Harmonics& harmonics, const Gesture& gesture, FrameRange frames,
                              std::span<const std::size_t> numbers) {
  const PitchTrack& track = harmonics.track;
  const std::vector<double> common = common_log_level(harmonics, numbers);
  const auto settled = std::span(common).subspan(frames.first, frames.count);
  if (!gesture.pressure_measured || !gesture.swells) {
    const auto radius = static_cast<std::size_t>(0.2 / track.hop_s);
    return moving_mean(moving_mean(settled, radius), radius);
  }
  std::vector<Observation> observations;
  for (std::size_t index = 0; index < frames.count; ++index) {
    observations.push_back({std::log(gesture.pressure.at(track.time_s(frames.first + index)) / 1000 + 0.01), settled[index]});
  }
  const PolynomialFit fit = fit_polynomial(observations, 3).value_or(PolynomialFit{});
  std::vector<double> trend(frames.count);
  std::ranges::transform(observations, trend.begin(), [&](const Observation& seen) { return fit(seen.x); });
  return trend;
}

Ripple ripple_of(const Harmonics& harmonics, std::size_t number, FrameRange frames, const std::vector<double>& trend) {
  std::vector<double> logs(frames.count);
  for (std::size_t index = 0; index < frames.count; ++index) {
    logs[index] = log_size(harmonics, frames.first + index, number) - trend[index];
  }
  // Higher partials grow faster than the level does.
  const double trend_mean = mean(trend);
  const double log_mean = mean(logs);
  double covariance = 0;
  // Keeps a level that hardly moves from explaining a slow beat away.
  double variance = 0.05 * static_cast<double>(frames.count);
  for (std::size_t index = 0; index < frames.count; ++index) {
    covariance += (trend[index] - trend_mean) * (logs[index] - log_mean);
    variance += square(trend[index] - trend_mean);
  }
  std::vector<double> powers(frames.count);
  for (std::size_t index = 0; index < frames.count; ++index) {
    const double excess = logs[index] - log_mean - covariance / variance * (trend[index] - trend_mean);
    // Two reeds in phase are at most twice as strong as the stronger.
    powers[index] = std::min(std::exp(2 * excess), 4.0);
  }
  const double mean_ratio = mean(powers);
  Ripple ripple{number, std::vector<float>(frames.count)};
  std::ranges::transform(powers, ripple.values.begin(), [&](double power) { return static_cast<float>(power / mean_ratio - 1); });
  ripple.variance = mean_power(ripple.values);
  return ripple;
}

struct BeatGuess {
  // Of partial 1, in turns a frame, and in turns a unit of the bend.
  double rate = 0;
  double bend_rate = 0;
  double score = 0;
  // For each ripple, the share of its variance that this beat explains.
  std::vector<double> shares;
};

// Tries every rate at once. `bend` is how a beat that follows the pressure departs from a steady one.
BeatGuess best_rate(std::span<const Ripple> ripples, std::span<const double> bend, double bend_rate, double fastest_rate) {
  const std::size_t frames = bend.size();
  const std::size_t size = fast_fft_size(4 * frames);
  std::vector<std::vector<Complex>> spectra;
  std::vector<Complex> unbent(size);
  for (const Ripple& ripple : ripples) {
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const double turns = bend_rate * bend[frame] * static_cast<double>(ripple.number);
      unbent[frame] = ripple.values[frame] * std::polar(1.0F, static_cast<float>(-two_pi * turns));
    }
    spectra.push_back(complex_fft(unbent));
  }
  const auto share_at = [&](std::size_t index, double rate) {
    const double turns = rate * static_cast<double>(ripples[index].number);
    const auto bin = static_cast<std::size_t>(std::lround((turns + 1) * static_cast<double>(size))) % size;
    const double share = 2 * std::norm(spectra[index][bin]) / square(static_cast<double>(frames)) / (ripples[index].variance + 1e-12);
    return std::abs(turns) < 0.5 ? std::min(share, 1.0) : 0;
  };
  BeatGuess best{.bend_rate = bend_rate};
  const double step = 1 / static_cast<double>(size * ripples.back().number);
  for (int steps = 1; steps * step < fastest_rate; ++steps) {
    double score = 0;
    for (std::size_t index = 0; index < ripples.size(); ++index) {
      score += ripples[index].weight() * share_at(index, steps * step);
    }
    if (score > best.score) {
      best.rate = steps * step;
      best.score = score;
    }
  }
  for (std::size_t index = 0; index < ripples.size(); ++index) {
    best.shares.push_back(share_at(index, best.rate));
  }
  return best;
}

// The integral of the pressure about its mean, in kPa s.
std::vector<double> pressure_bend(const PitchTrack& track, const Gesture& gesture, FrameRange frames) {
  std::vector<double> bend(frames.count);
  if (gesture.pressure_measured && gesture.swells) {
    for (std::size_t index = 0; index < frames.count; ++index) {
      bend[index] = gesture.pressure.at(track.time_s(frames.first + index)) / 1000 * track.hop_s;
    }
    std::ranges::transform(bend, bend.begin(), [usual = mean(bend)](double step) { return step - usual; });
    std::partial_sum(bend.begin(), bend.end(), bend.begin());
  }
  return bend;
}

BeatGuess search_beat(std::span<const Ripple> ripples, std::span<const double> bend, const PitchTrack& track) {
  const double hz = track.hz(0, track.frames() - 1);
  const double fastest_rate = hz * (ratio_from_cents(widest_pair_cents) - 1) * track.hop_s;
  const auto [least, most] = std::ranges::minmax(bend);
  if (most == least) {
    return best_rate(ripples, bend, 0, fastest_rate);
  }
  // Two reeds' slopes differ by up to this much, in Hz a kPa. Low partials find it roughly.
  double reach = 1 + hz / 400;
  BeatGuess best;
  for (const std::size_t count : {std::min<std::size_t>(ripples.size(), 4), ripples.size()}) {
    const double step = 0.5 / (most - least) / static_cast<double>(ripples[count - 1].number);
    const double centre = best.bend_rate;
    const int steps = static_cast<int>(std::min(std::ceil(reach / step), 60.0));
    best = {};
    for (int index = -steps; index <= steps; ++index) {
      BeatGuess guess = best_rate(ripples.first(count), bend, centre + index * step, fastest_rate);
      best = guess.score >= best.score ? std::move(guess) : best;
    }
    reach = step;
  }
  return best;
}

// The variance that the beat explains in a typical odd or even partial.
double beat_depth(std::span<const Ripple> ripples, const BeatGuess& guess, std::size_t parity) {
  std::vector<double> depths;
  for (std::size_t index = 0; index < ripples.size(); ++index) {
    if (ripples[index].number % 2 == parity) {
      depths.push_back(ripples[index].variance * guess.shares[index]);
    }
  }
  return depths.empty() ? 0 : median(depths);
}

}  // namespace

std::optional<Beat> find_beat(const Harmonics& harmonics, const Gesture& gesture) {
  const PitchTrack& track = harmonics.track;
  const std::size_t first = track.frame_at(gesture.settled.start_s);
  const FrameRange frames = {first, track.frame_at(gesture.settled.end_s) - first + 1};
  const std::vector<std::size_t> numbers = clear_partials(harmonics, frames);
  if (numbers.size() < 2) {
    return std::nullopt;
  }
  const std::vector<double> trend = log_trend(harmonics, gesture, frames, numbers);
  std::vector<Ripple> ripples;
  double weight = 0;
  for (const std::size_t number : numbers) {
    weight += ripples.emplace_back(ripple_of(harmonics, number, frames, trend)).weight();
  }
  const std::vector<double> bend = pressure_bend(track, gesture, frames);
  const BeatGuess guess = search_beat(ripples, bend, track);
  const double odd_depth = beat_depth(ripples, guess, 1);
  const double even_depth = beat_depth(ripples, guess, 0);
  if (std::getenv("DBG")) { fprintf(stderr, "beat hz %.1f n %zu rate %.3f bend %.2f turns %.2f score %.2f weight %.2f odd %.4f even %.4f\n", track.hz(0, track.frames()-1), numbers.size(), guess.rate/track.hop_s, guess.bend_rate, guess.rate*frames.count, guess.score/weight, weight/numbers.size(), odd_depth, even_depth); }
  // A second reed 23 dB under the first makes this much ripple.
  constexpr double least_depth = 0.01;
  if (std::max(odd_depth, even_depth) < least_depth || guess.score < 0.25 * weight) {
    return std::nullopt;
  }
  Beat beat{.ratio = odd_depth < 0.15 * even_depth ? 2U : 1U};
  for (std::size_t frame = 0; frame < track.frames(); ++frame) {
    const std::size_t index = std::clamp(frame, first, first + frames.count - 1) - first;
    beat.turns.push_back(static_cast<double>(beat.ratio) * (guess.rate * static_cast<double>(frame) + guess.bend_rate * bend[index]));
    beat.gains.push_back(std::exp(trend[index]));
  }
  return beat;
}

}  // namespace fuelle
