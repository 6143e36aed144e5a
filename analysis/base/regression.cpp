#include "fuelle/analysis/base/regression.h"

#include <algorithm>

#include <Eigen/Core>
#include <Eigen/LU>

#include "fuelle/analysis/base/statistics.h"

namespace fuelle {
namespace {

// 1 for a residual near zero, falling to 0 for an outlier.
Eigen::ArrayXd biweights(const Eigen::ArrayXd& residuals) {
  const Eigen::ArrayXd sizes = residuals.abs();
  // 4.685 deviations keeps 95 % of least squares' efficiency on Gaussian noise.
  const double cutoff = 4.685 * 1.4826 * median({sizes.begin(), sizes.end()}) + 1e-12;
  return (1 - (sizes / cutoff).square()).max(0).square();
}

// How many observations tell as much as one independent one would.
double redundancy(const Eigen::ArrayXd& residuals) {
  const Eigen::Index pairs = residuals.size() - 1;
  const double correlation =
      (residuals.head(pairs) * residuals.tail(pairs)).sum() / (residuals.square().sum() + 1e-300);
  const double positive = std::clamp(correlation, 0.0, 0.95);
  return (1 + positive) / (1 - positive);
}

// Student's t at 97.5 %, within 3 % from two degrees of freedom up.
double t_quantile(double freedom) {
  return 1.96 + 2.37 / freedom + 4.4 / square(freedom);
}

}  // namespace

double PolynomialFit::operator()(double x) const {
  double y = 0;
  for (auto term = coefficients.rbegin(); term != coefficients.rend(); ++term) {
    y = y * x + *term;
  }
  return y;
}

std::optional<PolynomialFit> fit_polynomial(std::span<const Observation> observations, int degree) {
  const auto count = static_cast<Eigen::Index>(observations.size());
  const Eigen::Index terms = degree + 1;
  Eigen::MatrixXd design(count, terms);
  Eigen::ArrayXd ys(count);
  Eigen::ArrayXd given_weights(count);
  for (Eigen::Index row = 0; row < count; ++row) {
    const Observation& observation = observations[static_cast<std::size_t>(row)];
    for (Eigen::Index term = 0; term < terms; ++term) {
      design(row, term) = std::pow(observation.x, term);
    }
    ys[row] = observation.y;
    given_weights[row] = observation.weight;
  }

  Eigen::ArrayXd weights;
  Eigen::ArrayXd residuals;
  Eigen::MatrixXd inverse;
  Eigen::VectorXd solution;
  // With few observations, none can be told for an outlier.
  const int passes = count >= 3 * terms ? 10 : 1;
  for (int pass = 0; pass < passes; ++pass) {
    const Eigen::ArrayXd next =
        pass == 0 ? given_weights : given_weights * biweights(residuals * given_weights.sqrt());
    const Eigen::MatrixXd weighted = design.transpose() * next.matrix().asDiagonal();
    const Eigen::FullPivLU<Eigen::MatrixXd> normal(weighted.lazyProduct(design));
    if (!normal.isInvertible()) {
      break;
    }
    weights = next;
    inverse = normal.inverse();
    solution = inverse.lazyProduct(weighted.lazyProduct(ys.matrix()));
    residuals = ys - design.lazyProduct(solution).array();
  }
  if (solution.size() == 0) {
    return std::nullopt;
  }

  PolynomialFit fit{.coefficients = {solution.begin(), solution.end()}};
  const double unexplained = (weights * residuals.square()).sum();
  const double centre = (weights * ys).sum() / weights.sum();
  fit.r_squared = 1 - unexplained / (weights * (ys - centre).square()).sum();
  const auto freedom = static_cast<double>((weights > 0).count() - terms);
  const double repeats = redundancy(residuals * weights.sqrt());
  for (Eigen::Index term = 0; term < terms; ++term) {
    const double error = std::sqrt(inverse(term, term) * unexplained / freedom * repeats);
    fit.margins.push_back(freedom > 0 ? t_quantile(std::max(freedom / repeats, 2.0)) * error
                                      : not_measured);
  }
  return fit;
}

}  // namespace fuelle
