// The most notes held at once with every one of them heard, and no dropout or clipping.
#pragma once

#include <vector>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter polyphony_meter;

// Adds `notes` one by one from the lowest, then releases them in the same order, so that each is
// the lowest for long enough to be heard by itself.
Score polyphony_score(std::vector<int> notes, int channel, int velocity, int depth_below_key = 0);

// Any score will do, but notes that always hide one another cannot be counted. It counts
// pitches, so it reads up to about 85, and a patch of two layers halves it.
Measurement measure_polyphony(SoundView recording, const std::vector<ScoreNote>& notes);

}  // namespace fuelle
