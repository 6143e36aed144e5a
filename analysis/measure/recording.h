// Runs a meter on a recording, in memory or in a file.
#pragma once

#include <optional>

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/io/files.h"
#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

// Throws if it has none.
std::vector<ScoreNote> notes_played(const Score& score, const std::string& source);

// Throws if the meter needs something that `sounds` lacks.
Measurement measure_sounds(const Meter& meter, const MeasuredSounds& sounds);

// The same, but it reads the recording itself, in pieces if it is long and the meter allows.
// `channel` counts from 0. Without one, the mean of all is measured.
Measurement measure_file(const Meter& meter, const Path& recording,
                         std::optional<std::size_t> channel, MeasuredSounds sounds,
                         const Progress& progress = no_progress);

}  // namespace fuelle
