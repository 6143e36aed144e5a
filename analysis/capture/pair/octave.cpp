#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/capture/pair/beat.h"

namespace fuelle {
namespace {

constexpr std::size_t highest_octave_partial = 16;

std::vector<double> odd_log_levels(const Harmonics& harmonics, FrameRange frames) {
  std::vector<double> levels(frames.count);
  for (std::size_t index = 0; index < frames.count; ++index) {
    for (std::size_t column = 0; column < std::min(harmonics.partials, highest_octave_partial);
         column += 2) {
      levels[index] += std::norm(harmonics.at(frames.first + index, column));
    }
  }
  levels = moving_mean(levels, static_cast<std::size_t>(0.05 / harmonics.track.hop_s));
  std::ranges::transform(levels, levels.begin(),
                         [](double power) { return std::log(power + 1e-20) / 2; });
  return levels;
}

// Where one partial goes in the complex plane, with the level taken out.
struct Orbit {
  std::vector<std::complex<double>> points;
  // The share of its power that is not in its mean.
  double unrest = 0;
  // How many times the radius of the best circle is the points' distance from that circle, squared.
  double roundness = 0;
};

// The points come out about the circle's centre. Far from the level's peak, noise counts for less.
Orbit trace_orbit(std::span<const Complex> values, std::span<const double> log_levels) {
  const std::vector<float> trend = partial_trend(values, log_levels);
  const double total = std::reduce(trend.begin(), trend.end(), 0.0);
  const std::complex<double> middle =
      std::reduce(values.begin(), values.end()) / static_cast<float>(total);
  Orbit orbit;
  double spread = 1e-20;
  std::complex<double> stretch;
  std::complex<double> skew;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const std::complex<double> point = std::complex<double>(values[index] / trend[index]) - middle;
    const double weight = trend[index] / total;
    spread += weight * std::norm(point);
    stretch += weight * point * point;
    skew += weight * point * std::norm(point);
    orbit.points.push_back(point);
  }
  // The least-squares solution of |point - centre|^2 = radius^2, which is linear in the centre.
  const std::complex<double> centre =
      (spread * skew - stretch * std::conj(skew)) / (square(spread) - std::norm(stretch) + 1e-30);
  const double radius = std::sqrt(spread + std::norm(centre));
  double misfit = 1e-4 * square(radius);
  for (std::size_t index = 0; index < values.size(); ++index) {
    orbit.points[index] -= centre;
    misfit += trend[index] / total * square(std::sqrt(std::norm(orbit.points[index])) - radius);
  }
  orbit.unrest = spread / (spread + std::norm(middle));
  // A short arc fits many circles.
  orbit.roundness = spread / misfit;
  return orbit;
}

struct Vote {
  double value;
  double weight;
};

double weighted_median(std::vector<Vote> votes) {
  std::ranges::sort(votes, {}, &Vote::value);
  double left = 0;
  for (const Vote& vote : votes) {
    left += vote.weight / 2;
  }
  return std::ranges::find_if(votes, [&](const Vote& vote) { return (left -= vote.weight) <= 0; })
      ->value;
}

}  // namespace

std::optional<Beat> find_octave_beat(const Harmonics& harmonics, FrameRange frames) {
  Beat beat{.ratio = 2, .frames = frames, .log_levels = odd_log_levels(harmonics, frames)};
  std::vector<double> odd_unrest;
  std::vector<double> even_unrest;
  std::vector<std::vector<Vote>> votes(frames.count);
  for (const std::size_t number : clear_partials(harmonics, frames, highest_octave_partial)) {
    const Orbit orbit = trace_orbit(partial_values(harmonics, frames, number), beat.log_levels);
    // High partials wander with the room's response as the pitch moves, so the lowest decide.
    std::vector<double>& unrest = number % 2 == 0 ? even_unrest : odd_unrest;
    if (unrest.size() < 4) {
      unrest.push_back(orbit.unrest);
    }
    for (std::size_t index = 1; number % 2 == 0 && index < frames.count; ++index) {
      const double turns =
          std::arg(Complex(orbit.points[index] * std::conj(orbit.points[index - 1]))) / two_pi;
      votes[index].push_back({2 * turns / static_cast<double>(number),
                              std::sqrt(orbit.roundness * static_cast<double>(number))});
    }
  }
  constexpr double least_unrest = 0.04;
  if (!(median(even_unrest) > least_unrest + 3 * median(odd_unrest))) {
    return std::nullopt;
  }
  beat.turns = {0};
  for (std::size_t index = 1; index < frames.count; ++index) {
    beat.turns.push_back(beat.turns.back() + weighted_median(std::move(votes[index])));
  }
  return beat;
}

}  // namespace fuelle
