#include "fuelle/analysis/dsp/prediction.h"

#include <Eigen/Core>

#include "fuelle/analysis/base/interrupt.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/spectrum.h"

namespace fuelle {
namespace {

Eigen::VectorXd in_double(std::span<const float> samples) {
  return Eigen::Map<const Eigen::VectorXf>(samples.data(), std::ssize(samples)).cast<double>();
}

}  // namespace

Predictor::Predictor(std::span<const float> training) {
  // With fewer, the weights would fit the chance of the training samples.
  constexpr std::size_t fewest_frames_per_weight = 8;
  // A floor 80 dB down keeps the recursion stable on pure tones.
  constexpr double floor_power_share = 1e-8;
  stop_if_requested();
  if (training.size() < fewest_frames_per_weight * order) {
    return;
  }
  const Eigen::VectorXd windowed =
      in_double(training).cwiseProduct(in_double(make_window(Window::hann, training.size())));
  std::vector<double> correlations;
  for (Eigen::Index lag = 0; lag <= static_cast<Eigen::Index>(order); ++lag) {
    correlations.push_back(
        windowed.head(windowed.size() - lag).dot(windowed.tail(windowed.size() - lag)));
  }
  // Levinson's recursion.
  double error = correlations[0] * (1 + floor_power_share) + 1e-30;
  for (std::size_t step = 1; step <= order; ++step) {
    double unexplained = 0;
    for (std::size_t lag = 0; lag < step; ++lag) {
      unexplained += weights_[lag] * correlations[step - lag];
    }
    const double reflection = -unexplained / error;
    weights_.push_back(0);
    const std::vector<double> previous = weights_;
    for (std::size_t lag = 1; lag <= step; ++lag) {
      weights_[lag] += reflection * previous[step - lag];
    }
    error *= 1 - square(reflection);
  }
}

double Predictor::step_gain() const {
  double sum = 0;
  double largest = 0;
  for (const double weight : weights_) {
    sum += weight;
    largest = std::max(largest, std::abs(sum));
  }
  return largest;
}

std::vector<float> Predictor::errors(std::span<const float> samples, std::size_t first,
                                     std::size_t count) const {
  std::vector<float> result(count);
  const std::size_t start = std::max(first, order);
  if (start < first + count) {
    const auto length = static_cast<Eigen::Index>(first + count - start);
    const Eigen::VectorXd history =
        in_double(samples.subspan(start - order, first + count - start + order));
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(length);
    for (std::size_t lag = 0; lag < weights_.size(); ++lag) {
      sums += weights_[lag] * history.segment(static_cast<Eigen::Index>(order - lag), length);
    }
    Eigen::Map<Eigen::VectorXf>(&result[start - first], length) = sums.cast<float>();
  }
  return result;
}

}  // namespace fuelle
