// One axis of a chart: its range, its ticks, and where a value falls on it.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "fuelle/analysis/report/plot.h"

namespace fuelle {

class Ruler {
 public:
  // `values` are all that the axis must show. It runs between the two pixels.
  Ruler(const Axis& axis, std::span<const double> values, double from_px, double to_px);

  // Values far outside are brought to just outside.
  double pixel(double value) const;
  std::vector<Rule> ticks() const;

 private:
  double position(double value) const;
  std::vector<Rule> decade_ticks() const;

  Scale scale_;
  // As positions: logarithms, on a logarithmic axis.
  double low_ = 0;
  double high_ = 1;
  double from_px_;
  double to_px_;
};

}  // namespace fuelle
