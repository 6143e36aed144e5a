// A board's true sample rate, from clicks that it makes a known number of frames apart.
#pragma once

#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter clock_meter;

// The drift is against `declared_rate_hz`, by the recorder's clock.
Measurement measure_clock(SoundView recording, double frames_apart, double declared_rate_hz);

}  // namespace fuelle
