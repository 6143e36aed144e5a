// From one take to its reed or pair of reeds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuelle/analysis/capture/detune.h"
#include "fuelle/analysis/capture/gesture.h"
#include "fuelle/analysis/capture/take.h"

namespace fuelle {

// `best` is whichever of the others has the lower error.
enum class BreakpointRule { best, centroid, optimal };

struct CaptureOptions {
  RecordingSetup recording;
  BreakpointRule rule = BreakpointRule::best;
  double breakpoint_error_db = 0.75;
  std::size_t most_breakpoints = 10;
};

enum class Flaw { unusable, clipped, too_quiet, wrong_note, no_swell };

std::string flaw_name(Flaw flaw);

// A reason to record a take again.
struct Redo {
  Flaw flaw;
  std::string detail;
};

struct TakeSummary {
  std::string source;
  double seconds = 0;
  // None for an unusable take.
  std::vector<Reed> reeds;
  // From the name to the sound; empty where the name has no note.
  std::optional<int> semitones_off;
  bool has_pressure = false;
  std::vector<Redo> redo;
  std::vector<std::string> warnings;

  bool has(Flaw flaw) const;
};

struct CapturedTake {
  TakeSummary summary;
  Gesture gesture;
  // For each reed.
  std::vector<std::vector<PitchReading>> pitch;
};

// Throws InputError where the take holds no usable note.
CapturedTake capture_take(const Take& take, const TakeName& name, const std::string& source,
                          const CaptureOptions& options);

}  // namespace fuelle
