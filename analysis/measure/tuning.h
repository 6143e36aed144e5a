// Pitch across the range, and how it follows the bellows.
#pragma once

#include <optional>
#include <vector>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter tuning_meter;
extern const Meter detune_meter;

struct TuningOptions {
  // The same notes at the same times, in tune. Without it, equal temperament on `a4_hz` is.
  std::optional<SoundView> reference;
  double a4_hz = standard_a4_hz;
  // What the board's clock adds, where that is known. It is reported apart.
  double clock_cents = not_measured;
};

// Notes are played one at a time.
Measurement measure_tuning(SoundView recording, const std::vector<ScoreNote>& notes,
                           const TuningOptions& options = {});

struct PressureStep {
  TimeSpan span;
  int note;
  double pressure_pa;
};

// The slope of each note's pitch against pressure. With a reference, also how far it is from that
// one's.
Measurement measure_detune(SoundView recording, const std::vector<PressureStep>& steps,
                           std::optional<SoundView> reference = {});

}  // namespace fuelle
