// A moving pitch against the one that was intended.
#pragma once

#include <functional>

#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter pitch_curve_meter;

// Each is a MIDI number with its fraction, at a time in the recording.
struct IntendedPitch {
  TimeSpan span;
  std::function<double(double)> without_vibrato;
  // What it adds.
  std::function<double(double)> vibrato;
};

// Of the fundamental, after taking off the delay that fits best. Any error of the board's clock is
// included.
Measurement measure_pitch_curve(SoundView recording, const IntendedPitch& intended);

}  // namespace fuelle
