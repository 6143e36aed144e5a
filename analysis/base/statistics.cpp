#include "fuelle/analysis/base/statistics.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fuelle/analysis/base/units.h"

namespace fuelle {

double mean(std::span<const double> values) {
  return values.empty()
             ? not_measured
             : std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

double standard_deviation(std::span<const double> values) {
  if (values.size() < 2) {
    return not_measured;
  }
  const double centre = mean(values);
  double sum = 0;
  for (const double value : values) {
    sum += square(value - centre);
  }
  return std::sqrt(sum / static_cast<double>(values.size() - 1));
}

double quantile(std::vector<double> values, double fraction) {
  if (values.empty()) {
    return not_measured;
  }
  const double rank = fraction * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), below, values.end());
  const double above =
      below + 1 == values.end() ? *below : *std::min_element(below + 1, values.end());
  return mix(*below, above, rank - std::floor(rank));
}

double median(std::vector<double> values) {
  return quantile(std::move(values), 0.5);
}

double robust_deviation(std::vector<double> values) {
  const double centre = median(values);
  for (double& value : values) {
    value = std::abs(value - centre);
  }
  // Half of a Gaussian's values lie within 1 / 1.4826 standard deviations of its centre.
  constexpr double sigma_to_median_ratio = 1.4826;
  return sigma_to_median_ratio * median(std::move(values));
}

std::vector<double> moving_mean(std::span<const double> values, std::size_t radius) {
  std::vector<double> sums(values.size() + 1);
  std::partial_sum(values.begin(), values.end(), sums.begin() + 1);
  std::vector<double> means(values.size());
  for (std::size_t index = 0; index < values.size(); ++index) {
    const std::size_t first = index - std::min(index, radius);
    const std::size_t end = std::min(index + radius + 1, values.size());
    means[index] = (sums[end] - sums[first]) / static_cast<double>(end - first);
  }
  return means;
}

double interpolate(std::span<const double> xs, std::span<const double> ys, double x) {
  if (xs.empty()) {
    return not_measured;
  }
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(xs, x) - xs.begin());
  if (after == 0 || after == xs.size()) {
    return after == 0 ? ys.front() : ys.back();
  }
  return mix(ys[after - 1], ys[after], (x - xs[after - 1]) / (xs[after] - xs[after - 1]));
}

double peak_offset(double before, double at, double after) {
  const double curvature = before - 2 * at + after;
  return curvature < 0 ? std::clamp((before - after) / (2 * curvature), -0.5, 0.5) : 0;
}

}  // namespace fuelle
