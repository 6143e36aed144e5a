// The meters that need no board: only a recording, and perhaps what was played.
#pragma once

#include <optional>
#include <span>

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/io/files.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {

struct MeasuredSounds {
  Sound recording;
  // Their times are the recording's.
  std::vector<ScoreNote> notes;
  std::optional<Sound> reference;
  double a4_hz = standard_a4_hz;
};

// Gives the next few seconds of a recording, or none at its end.
using PieceReader = std::function<Sound()>;

enum class Use { none, optional, required };

struct FileMeter {
  const Meter* meter;
  Use midi;
  Use reference;
  const char* reference_help;
  Measurement (*measure)(const MeasuredSounds&);
  // For recordings of any length, if the meter can take them in pieces.
  Measurement (*measure_in_pieces)(const PieceReader&, const std::vector<ScoreNote>&) = nullptr;
};

std::span<const FileMeter> file_meters();
const FileMeter& file_meter_named(const std::string& name);

// Throws if it has none.
std::vector<ScoreNote> notes_played(const Score& score, const std::string& source);

// Each throws if the meter needs something that `sounds` lacks. The second reads the recording
// itself. Its `channel` counts from 0, and without one it takes the mean of all.
Measurement measure_sounds(const FileMeter& meter, const MeasuredSounds& sounds);
Measurement measure_file(const FileMeter& meter, const Path& recording,
                         std::optional<std::size_t> channel, MeasuredSounds sounds,
                         const Progress& progress = no_progress);

}  // namespace fuelle
