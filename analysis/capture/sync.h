// Puts the logger's rows on the recording's clock, by the pulse that it sends for each.
#pragma once

#include <optional>
#include <vector>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/capture/pressure_log.h"

namespace fuelle {

struct SyncPulses {
  // Of their leading edges.
  std::vector<double> times_s;
  // Whether the first of them is the wide pulse of the first row.
  bool starts_with_first_row = false;
  // The share of the channel's changes that lies in the pulses' two edges.
  double purity = 0;
};

// Empty unless the channel is a steady train of short pulses, of either polarity.
std::optional<SyncPulses> find_sync_pulses(SoundView channel);

// The log with each row at its pulse. The first row is near `start_s`. Rows whose pulse was missed
// are placed from their neighbours.
PressureCurve align_to_pulses(const PressureCurve& log, const SyncPulses& pulses, double start_s);

// When the log must have started for its pressure to rise and fall with the sound's level. Good to
// a few hundredths of a second on a swell, so it serves only where the first pulse is lost.
double start_by_level(const PressureCurve& log, SoundView sound);

}  // namespace fuelle
