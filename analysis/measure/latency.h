// From each note-on, or each burst into an effect, to its sound.
#pragma once

#include <optional>
#include <vector>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/measure/meter.h"
#include "fuelle/analysis/measure/onset.h"

namespace fuelle {

extern const Meter latency_meter;

struct LatencyOptions {
  // What the recording would be with no delay, at its rate. With it the delay is found by matching,
  // whatever the attack; without, by the onset against the noise floor.
  std::optional<SoundView> reference;
  double longest_s = latest_onset_s;
  // Of the trial times.
  double uncertainty_s = not_measured;
  // Taken off every reading.
  double rig_delay_s = 0;
};

// `trials_s` rise, and are times in the recording.
Measurement measure_latency(SoundView recording, const std::vector<double>& trials_s,
                            const LatencyOptions& options = {});

// When notes start. A chord counts once.
std::vector<double> note_starts(const std::vector<ScoreNote>& notes);

}  // namespace fuelle
