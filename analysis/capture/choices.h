// What a user can choose about a capture: on the command line, in Python, or in a job.
#pragma once

#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/capture/capture_take.h"
#include "fuelle/analysis/io/options.h"

namespace fuelle {

// How takes are read. Channels count from 1.
struct TakeChoices {
  std::optional<int> channel;
  std::optional<int> pressure_channel;
  std::optional<double> pressure_scale_pa;
  std::optional<Path> equaliser;
  double a4_hz = standard_a4_hz;

  std::vector<Option> options();
  // Reads the equaliser's file.
  RecordingSetup setup() const;
};

struct CaptureChoices {
  TakeChoices takes;
  std::string breakpoints = "best";
  double breakpoint_error_db = CaptureOptions().breakpoint_error_db;
  int most_breakpoints = static_cast<int>(CaptureOptions().most_breakpoints);

  std::vector<Option> options();
  CaptureOptions setup() const;
};

// The pitch against which the names of recorded notes are checked.
Option concert_pitch_option(double& a4_hz);

}  // namespace fuelle
