// The pictures of a capture.
#pragma once

#include <vector>

#include "fuelle/analysis/capture/capture_take.h"
#include "fuelle/analysis/report/plot.h"

namespace fuelle {

// Pressure, spectrograms of the take and its resynthesis, tables, and pitch against pressure.
std::vector<Plot> take_plots(const Take& take, const CapturedTake& captured, SoundView resynthesis);

// Tuning, and as far as they were measured, detune and attack.
std::vector<Plot> instrument_plots(const Bank& bank);

}  // namespace fuelle
