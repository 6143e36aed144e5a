#pragma once

#include <string>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/report/plot.h"

namespace fuelle {

// The top 80 dB of the sound up to `top_hz`, as the backdrop of a plot.
Plot spectrogram_plot(std::string title, SoundView sound, double top_hz);

}  // namespace fuelle
