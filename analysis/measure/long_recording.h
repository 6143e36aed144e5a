// Meters for a recording that comes in pieces, and need not fit in memory.
#pragma once

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

// Each calls `next` until it gives no samples.
Measurement measure_long_dropouts(const PieceReader& next, const std::vector<ScoreNote>& notes);
// Gives the noisiest piece's figures.
Measurement measure_long_noise(const PieceReader& next, const std::vector<ScoreNote>& notes);
Measurement measure_long_clipping(const PieceReader& next, const std::vector<ScoreNote>& notes);

}  // namespace fuelle
