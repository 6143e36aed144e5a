// A check plays something on a bench, and hands what it heard to a meter.
#pragma once

#include <functional>
#include <span>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/io/fields.h"
#include "fuelle/analysis/measure/dropouts.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {

class Bench;

using Procedure = std::function<Measurement(Bench&)>;

struct CheckType {
  // As "measure" names it in a job.
  const char* name;
  const Meter* meter;
  // Reads the check's own keys, before any board is touched.
  Procedure (*parse)(Fields&);
};

std::span<const CheckType> check_types();

// Load cannot be read from audio, so its meter is not among those of analysis/.
extern const Meter load_meter;

struct Heard;

// While `held` are held. With our firmware, clicks that the host's rendering also has do not count.
std::vector<Dropout> dropouts_heard(Bench& bench, const Heard& heard,
                                    const std::vector<ScoreNote>& held);

// Says so if a delay still has the interface's own in it.
Measurement marked(Measurement measurement, bool calibrated);

}  // namespace fuelle
