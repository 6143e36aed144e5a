// Polynomial regression that outliers do not sway.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fuelle/analysis/base/units.h"

namespace fuelle {

struct Observation {
  double x;
  double y;
  double weight = 1;
};

struct PolynomialFit {
  // From the constant term up.
  std::vector<double> coefficients;
  // Half the width of each one's 95 % confidence interval. Residuals that run together from one
  // observation to the next widen it.
  std::vector<double> margins;
  double r_squared = not_measured;

  double operator()(double x) const;
};

// Least squares, reweighted with Tukey's biweight. Empty if the xs cannot fix that many terms.
std::optional<PolynomialFit> fit_polynomial(std::span<const Observation> observations, int degree);

}  // namespace fuelle
