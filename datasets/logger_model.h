// A synthetic bellows logger: its text and its sync pulses, with the faults of a real one.
#pragma once

#include <string>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/datasets/reed_model.h"

namespace fuelle {

struct LoggerModel {
  // Ten columns at 150 rows a second in place of three at 100.
  bool long_format = false;
  bool equalised = false;
  // Between the two sensors, unless they were equalised.
  double offset_pa = 35;
  double noise_pa = 1.5;
  // Positive where its clock runs fast.
  double clock_error = 3e-4;
  // In the recording.
  double start_s = 0.05;

  double rows_per_s() const { return long_format ? 150 : 100; }
  // When that row is made, in the recording.
  double time_of_row(int row) const { return start_s + row / rows_per_s() / (1 + clock_error); }
  static double pulse_width_s(int row) { return row == 0 ? 500e-6 : 200e-6; }

  // Each ends in CRLF.
  std::string header() const;
  std::string row(int number, double pressure_pa) const;
};

std::string logger_text(const LoggerModel& logger, const Blowing& blowing);
// As an AC-coupled input records them.
Sound sync_pulses(const LoggerModel& logger, double seconds, double rate_hz);

// Writes `stem`.flac, with the microphone and the pulses, and `stem`.tsv.
void write_logged_take(const Path& stem, const Sound& microphone, const Blowing& blowing,
                       const LoggerModel& logger = {});

}  // namespace fuelle
