#include "fuelle/analysis/measure/measurement.h"

#include <algorithm>

#include "fuelle/analysis/base/text.h"

namespace fuelle {

Measurement unmeasured(std::string reason) {
  return {.remark = std::move(reason), .measured = false};
}

double figure_at(const Json& values, const std::string& path) {
  const Json* value = &values;
  for (const std::string& key : words(path, ".")) {
    if (!value->is_object() || !value->contains(key)) {
      return not_measured;
    }
    value = &(*value)[key];
  }
  return number_or_nan(*value);
}

double largest_magnitude(const std::vector<double>& values) {
  return values.empty()
             ? not_measured
             : std::ranges::max(values, {}, [](double value) { return std::abs(value); });
}

}  // namespace fuelle
