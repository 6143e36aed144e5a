// Follows a note against its reference through a whole swell, a tenth of a second at a time.
#pragma once

#include <string>
#include <vector>

#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter swell_meter;

struct SwellStep {
  double time_s;
  // RMS over the partials within 40 dB of the strongest, under 10 kHz and clear of the reference's
  // noise. One gain serves the whole swell.
  double error_db;
  double pitch_error_cents;
  double reference_dbfs;
  double heard_dbfs;
  double reference_cents;
};

struct SwellComparison {
  std::string name;
  // None where the note was not heard.
  std::vector<SwellStep> steps;
  std::vector<Excerpt> excerpts;

  double worst_db() const;
};

// The two start together. `hz` is near their pitch.
SwellComparison compare_swell(std::string name, double hz, SoundView heard, SoundView reference);

// Keeps the sound of the worst only.
void add_comparison(std::vector<SwellComparison>& comparisons, SwellComparison comparison);

Measurement present_swells(const std::vector<SwellComparison>& comparisons);

}  // namespace fuelle
