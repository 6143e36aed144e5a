// An engine's parameter values, looked up by an enum that lists its table's rows and then `count`.
#pragma once

#include <cstddef>

#include "fuelle/synth/parameter.h"

namespace fuelle {
namespace synth {

template <typename Row>
class ParameterStore {
 public:
  static constexpr std::size_t count = static_cast<std::size_t>(Row::count);

  explicit ParameterStore(const Parameter (&table)[count]) : table_(table) {
    for (std::size_t row = 0; row < count; ++row) {
      values_[row] = table[row].initial;
    }
  }

  // These two ignore a row that the table lacks.
  void set(std::size_t row, float value) {
    if (row < count) {
      values_[row] = table_[row].constrain(value);
    }
  }
  float get(std::size_t row) const { return row < count ? values_[row] : 0; }

  float operator[](Row row) const { return values_[static_cast<std::size_t>(row)]; }

  template <typename Choice>
  Choice as(Row row) const {
    return static_cast<Choice>(static_cast<int>((*this)[row]));
  }

 private:
  const Parameter* table_;
  float values_[count];
};

}  // namespace synth
}  // namespace fuelle
