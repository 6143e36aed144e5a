// What holds across the keyboard: tuning, detune and timing. These fill in unrecorded notes.
#pragma once

#include <span>

#include "fuelle/analysis/bank/bank.h"

namespace fuelle {

// There is at least one reed.
synth::InstrumentRecord fit_instrument(std::span<const Reed> reeds);

}  // namespace fuelle
