// CPU load. Audio cannot tell it, so its check takes the figures from an emulator or from the
// board.
#pragma once

#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter load_meter;

}  // namespace fuelle
