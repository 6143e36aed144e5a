// What an engine that listens needs, from the synthetic guitar.
//
// Training needs libraries that only the host has, so on ARM tests/arm/read_guitar.cpp gives
// these from files that the host wrote.
#pragma once

#include <vector>

#include "fuelle/analysis/io/files.h"

namespace fuelle {

Bytes guitar_dictionary();
// Three of them in about a second, at 48 kHz.
std::vector<float> guitar_chords();

}  // namespace fuelle
