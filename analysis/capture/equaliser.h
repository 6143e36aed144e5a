// Corrects a microphone's or a room's response, from a table of frequency and gain.
#pragma once

#include <vector>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/io/files.h"

namespace fuelle {

struct Equaliser {
  // Rising. With none, nothing changes.
  std::vector<double> octaves;
  std::vector<double> gains_db;

  // Straight between points on a logarithmic axis, and level beyond them.
  double gain_db(double hz) const;
  // With no change of phase or timing.
  void apply(Sound& sound) const;
};

// Rows of frequency in Hz and gain in dB, with or without a header.
Equaliser read_equaliser(const Path& path);

}  // namespace fuelle
