// The kinds of check that a job can name. Each plays something on a bench, and hands what it heard
// to a meter.
#pragma once

#include <functional>
#include <span>

#include "fuelle/analysis/io/fields.h"
#include "fuelle/analysis/measure/meter.h"
#include "fuelle/rigs/checks/bench.h"

namespace fuelle {

using Procedure = std::function<Measurement(Bench&)>;

struct CheckType {
  // As "measure" names it in a job.
  std::string name;
  const Meter* meter;
  // Reads the check's own keys. It touches no board.
  std::function<Procedure(Fields&)> parse;
};

std::span<const CheckType> check_types();

// The type that the key "measure" names.
const CheckType& parse_check_type(Fields& fields);

// For a meter that declares the notes to play for it.
CheckType plain_check(const Meter& meter);

}  // namespace fuelle
