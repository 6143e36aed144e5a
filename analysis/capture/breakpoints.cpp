#include "fuelle/analysis/capture/breakpoints.h"

#include <algorithm>
#include <set>

#include <Eigen/Core>

#include "fuelle/analysis/base/units.h"

namespace fuelle {
namespace {

class InterpolationErrors {
 public:
  explicit InterpolationErrors(std::span<const Candidate> candidates) : candidates_(candidates) {
    const auto under_10_khz = static_cast<std::size_t>(10000 / candidates.back().label.hz);
    const auto partials = static_cast<Eigen::Index>(
        std::clamp<std::size_t>(under_10_khz, 1, candidates[0].amplitudes.size()));
    for (const Candidate& candidate : candidates) {
      const Eigen::ArrayXf amplitudes =
          Eigen::Map<const Eigen::ArrayXf>(candidate.amplitudes.data(), partials);
      const Eigen::Map<const Eigen::ArrayXf> noise(candidate.noise.data(), partials);
      const float strongest = amplitudes.maxCoeff();
      const Eigen::ArrayXf counted =
          (amplitudes > strongest / 100 && amplitudes.square() > 10 * noise).cast<float>();
      // A partial that noise hid in one table is an error of bounded size in its neighbours.
      amplitudes_.emplace_back(amplitudes.max(strongest / 1000 + 1e-12F));
      weights_.emplace_back(counted / std::max(counted.sum(), 1.0F));
    }
  }

  std::size_t size() const { return candidates_.size(); }

  // The mean square in dB at one candidate, played from the tables `low` and `high`. They are the
  // same table for a candidate outside the breakpoints.
  double at(std::size_t index, std::size_t low, std::size_t high) const {
    if (low == high) {
      return against(index, amplitudes_[low] * std::min(pressure(index) / pressure(low), 2.0F));
    }
    const float blend = (pressure(index) - pressure(low)) / (pressure(high) - pressure(low));
    return against(index, (1 - blend) * amplitudes_[low] + blend * amplitudes_[high]);
  }

  // The sum of that over the candidates from `first` up to `end`.
  double over(std::size_t first, std::size_t end, std::size_t low, std::size_t high) const {
    double sum = 0;
    for (std::size_t index = first; index < end; ++index) {
      sum += at(index, low, high);
    }
    return sum;
  }

  BreakpointChoice judge(std::vector<std::size_t> indices) const {
    double sum = 0;
    double worst = 0;
    for (std::size_t index = 0; index < size(); ++index) {
      const auto above = std::ranges::lower_bound(indices, index);
      const double error = at(index, above == indices.begin() ? *above : *(above - 1),
                              above == indices.end() ? indices.back() : *above);
      sum += error;
      worst = std::max(worst, error);
    }
    return {std::move(indices), std::sqrt(sum / static_cast<double>(size())), std::sqrt(worst)};
  }

 private:
  float pressure(std::size_t index) const { return candidates_[index].label.pressure_pa; }

  template <typename Amplitudes>
  double against(std::size_t index, const Amplitudes& played) const {
    constexpr double db_per_neper = 8.685889638;
    return square(db_per_neper) *
           (weights_[index] * (played / amplitudes_[index]).log().square()).sum();
  }

  std::span<const Candidate> candidates_;
  std::vector<Eigen::ArrayXf> amplitudes_;
  std::vector<Eigen::ArrayXf> weights_;
};

// The best chain of breakpoints that ends on one candidate, with the error up to there.
struct Chain {
  std::vector<std::size_t> indices;
  double cost;
};

}  // namespace

BreakpointChoice choose_by_centroid(std::span<const Candidate> candidates) {
  constexpr int steps = 4;
  const auto centroid = [](const Candidate& candidate) { return candidate.label.centroid_hz; };
  const auto loudest = std::ranges::max_element(
      candidates, {}, [](const Candidate& candidate) { return candidate.label.rms; });
  const float dullest_hz = centroid(*std::ranges::min_element(candidates, {}, centroid));
  std::set<std::size_t> chosen = {static_cast<std::size_t>(loudest - candidates.begin())};
  for (int step = 0; step < steps; ++step) {
    const float wanted_hz = mix(dullest_hz, centroid(*loudest), static_cast<float>(step) / steps);
    const auto nearest = std::ranges::min_element(candidates, {}, [&](const Candidate& candidate) {
      const bool taken = chosen.contains(static_cast<std::size_t>(&candidate - candidates.data()));
      return std::pair(taken, std::abs(centroid(candidate) - wanted_hz));
    });
    chosen.insert(static_cast<std::size_t>(nearest - candidates.begin()));
  }
  return InterpolationErrors(candidates).judge({chosen.begin(), chosen.end()});
}

BreakpointChoice choose_optimal(std::span<const Candidate> candidates, double target_db,
                                std::size_t most) {
  const InterpolationErrors errors(candidates);
  const std::size_t count = errors.size();
  std::vector<double> spans(count * count);
  std::vector<double> tails;
  std::vector<Chain> chains;
  for (std::size_t high = 0; high < count; ++high) {
    for (std::size_t low = 0; low < high; ++low) {
      spans[low * count + high] = errors.over(low + 1, high, low, high);
    }
    chains.push_back({{high}, errors.over(0, high, high, high)});
    tails.push_back(errors.over(high + 1, count, high, high));
  }
  // Dynamic programming: each round lets every chain have one more breakpoint.
  BreakpointChoice best;
  for (std::size_t allowed = 1; allowed <= most; ++allowed) {
    const Chain& chain = *std::ranges::min_element(
        chains, {}, [&](const Chain& one) { return one.cost + tails[one.indices.back()]; });
    BreakpointChoice choice = errors.judge(chain.indices);
    constexpr double least_gain = 0.97;
    if (allowed > 1 && choice.error_db > least_gain * best.error_db) {
      break;
    }
    best = std::move(choice);
    if (best.worst_db <= target_db) {
      break;
    }
    for (std::size_t high = count - 1; high > 0; --high) {
      for (std::size_t low = 0; low < high; ++low) {
        const double cost = chains[low].cost + spans[low * count + high];
        if (cost < chains[high].cost) {
          chains[high] = {chains[low].indices, cost};
          chains[high].indices.push_back(high);
        }
      }
    }
  }
  return best;
}

}  // namespace fuelle
