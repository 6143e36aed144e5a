// Single-cycle waves, as wavetable synthesizers keep them.
#pragma once

#include "fuelle/analysis/io/files.h"

namespace fuelle {

// The whole file is one cycle, of any length. Gives a synth::StoredWave at full scale, with no DC.
Bytes read_wave(const Path& path);

}  // namespace fuelle
