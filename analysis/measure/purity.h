// What is in the output that should not be: distortion, aliases, noise and hum, clipping, and notes
// that never end.
#pragma once

#include <optional>

#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter distortion_meter;
extern const Meter noise_meter;
extern const Meter clipping_meter;
extern const Meter stuck_notes_meter;

// Of one steady tone, from 20 Hz to 20 kHz. THD and THD+N mean something only for a sine. Aliasing
// is the strongest peak off the harmonics, against the whole tone.
Measurement measure_distortion(SoundView tone, std::optional<double> expected_hz = {});

// Of an output with nothing playing. Levels are RMS, so a full-scale sine is at -3 dBFS.
Measurement measure_noise(SoundView quiet);

Measurement measure_clipping(SoundView recording);

// `before` and `after` are quiet stretches either side of `playing`.
Measurement measure_stuck_notes(SoundView before, SoundView playing, SoundView after);

}  // namespace fuelle
