// Faults of known size, for proving that the meters read true. They are put in around the device
// program, which knows nothing of them.
#pragma once

#include <optional>
#include <vector>

#include "fuelle/analysis/io/fields.h"
#include "fuelle/analysis/measure/dropouts.h"

namespace fuelle {

struct DropoutFault {
  DropoutKind kind = DropoutKind::silence;
  // In each performance.
  double first_s = 1;
  double every_s = 1e9;
  int frames = 64;
};

struct Faults {
  double delay_ms = 0;
  // Each message is late by up to this much, evenly spread.
  double jitter_ms = 0;
  double clock_ppm = 0;
  // The oldest note gives way.
  std::optional<int> voice_cap;
  // Its note-off is lost.
  std::optional<int> stuck_note;
  double detune_cents = 0;
  std::optional<DropoutFault> dropouts;
  // Second-order Butterworth.
  std::optional<double> lowpass_hz;
  // The output is x + distortion * x^2.
  double distortion = 0;
  double clip_dbfs = 0;
  std::optional<double> hum_dbfs;
  double hum_hz = 50;
  bool inverted = false;
  bool dead = false;
};

// The cable and interface between a healthy board and the rig.
struct Line {
  std::optional<double> noise_dbfs;
  // Of the coupling capacitor.
  double highpass_hz = 0;
  double gain_db = 0;
};

Faults parse_faults(Fields fields);
Line parse_line(Fields fields);

}  // namespace fuelle
