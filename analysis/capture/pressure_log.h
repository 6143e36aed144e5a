// Reads bellows pressure from text: the logger's stream, or a plain table of time and pressure.
//
// The logger sends absolute pressures in hPa, inside and outside the bellows, 100 or 150 times a
// second.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/io/files.h"

namespace fuelle {

struct PressureCurve {
  // Rising.
  std::vector<double> times_s;
  std::vector<double> pressures_pa;

  double at(double time_s) const { return interpolate(times_s, pressures_pa, time_s); }
};

struct PressureLog {
  // Inside less outside, with whatever offset the sensors have.
  PressureCurve curve;
  // The logger's times are its own. Those of a plain table are the recording's.
  bool from_logger = false;
  std::vector<std::string> warnings;
};

// Empty for text that is no table of numbers at all, such as notes about the take.
std::optional<PressureLog> parse_pressure_log(std::string_view text, const std::string& source);
std::optional<PressureLog> read_pressure_log(const Path& path);

}  // namespace fuelle
