// Our shifter and its peers, behind one call.
#pragma once

#include <functional>
#include <string>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

struct Shifter {
  std::string name;
  // As a board would run it: in blocks of 64, with silence wherever it has nothing ready.
  std::function<Sound(SoundView input, double semitones)> shift;
};

// Rubber Band first.
const std::vector<Shifter>& shifters();

// A table of tones, and one of real playing if FUELLE_TEST_DATA has guitar-riffs.
void print_shifter_quality();

}  // namespace fuelle
