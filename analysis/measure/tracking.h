// Whether a pitch tracker plays the notes that it was played, and how soon.
#pragma once

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter tracking_meter;

// The recording is of sines, one for each note that the tracker heard. `played` are chords with
// rests between, on the recording's clock. Those of one note are the trials of latency.
// Each note of each chord counts once, and not by frame, so a brief wrong note may pass.
Measurement measure_tracking(SoundView recording, const std::vector<ScoreNote>& played);

}  // namespace fuelle
