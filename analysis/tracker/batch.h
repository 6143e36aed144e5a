// The paper's tracker, plainly: every frame from a random start, with every pitch and shift. It is
// the reference and baseline for the real-time one, and is given the same spectra and templates.
#pragma once

#include "fuelle/analysis/tracker/dictionary.h"
#include "fuelle/analysis/tracker/track.h"

namespace fuelle {

struct BatchOptions {
  int iterations = 30;
  double sparsity = 0.1;
  // Shares of the loudest frame.
  double threshold_on = 0.005;
  double threshold_off = 0.002;
};

std::vector<FoundNote> track_in_batch(SoundView sound, const Dictionary& dictionary,
                                      const BatchOptions& options = {},
                                      const Progress& progress = no_progress);

// With the paper's settings, but for those that the tracker's patch changes.
std::vector<FoundNote> track_in_batch(SoundView sound, const Patch& patch,
                                      const Progress& progress);

}  // namespace fuelle
