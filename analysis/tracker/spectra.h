// The tracker's own constant-Q spectra of a whole sound.
#pragma once

#include <vector>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

struct Spectra {
  // Frame n is of what had been heard by (n + 1) * hop_s. Bins start at synth::first_bin_note.
  std::vector<std::vector<float>> frames;
  double hop_s = 0;
};

Spectra constant_q_spectra(SoundView sound, int bins_per_octave);

}  // namespace fuelle
