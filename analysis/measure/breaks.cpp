#include "fuelle/analysis/measure/breaks.h"

#include <algorithm>
#include <cmath>

namespace fuelle {

std::span<const float> stretch(std::span<const float> samples, std::ptrdiff_t first,
                               std::ptrdiff_t count) {
  const std::ptrdiff_t start = std::clamp<std::ptrdiff_t>(first, 0, std::ssize(samples));
  const std::ptrdiff_t end = std::clamp(first + count, start, std::ssize(samples));
  return {samples.begin() + start, samples.begin() + end};
}

std::vector<double> sizes_of(std::span<const float> samples) {
  std::vector<double> sizes(samples.size());
  std::ranges::transform(samples, sizes.begin(), [](float sample) { return std::abs(sample); });
  return sizes;
}

bool is_jump(double error, const Predictor& predictor, double power) {
  // Of the RMS level. The corner of an envelope may stand out of a clean sound too, but it amounts
  // to a far smaller step.
  constexpr double least_jump_share = 0.02;
  return error / predictor.step_gain() > least_jump_share * std::sqrt(power);
}

}  // namespace fuelle
