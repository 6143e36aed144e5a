// What a pitch shifter does to steady tones.
#pragma once

#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter shift_meter;

struct ShiftTrial {
  int note = 0;
  double semitones = 0;
  double pitch_error_cents = not_measured;
  double off_harmonic_db = not_measured;
  double onset_delay_ms = not_measured;
  // By how much the output outlasts the input, which shows the delay at that moment.
  double end_delay_ms = not_measured;
};

// Partials fall as 1 / n up to 10 kHz. It has silence before and after.
Sound harmonic_tone(int note, double seconds, double rate_hz);

// `input` is that tone, and starts with the recording.
ShiftTrial judge_shift(SoundView recording, SoundView input, int note, double semitones);
Measurement present_shifts(const std::vector<ShiftTrial>& trials);

}  // namespace fuelle
