// The meters that can work from files alone.
#pragma once

#include <optional>
#include <span>

#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {

struct MeasuredFiles {
  Path recording;
  // Its times are the recording's.
  std::optional<Path> midi;
  std::optional<Path> reference;
  // From 0. Without it, the mean of all.
  std::optional<std::size_t> channel;
  double a4_hz = standard_a4_hz;
};

enum class Use { none, optional, required };

struct FileMeter {
  const Meter* meter;
  Use midi;
  Use reference;
  const char* reference_help;
  Measurement (*measure)(const MeasuredFiles&);
};

std::span<const FileMeter> file_meters();

}  // namespace fuelle
