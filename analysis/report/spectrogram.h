#pragma once

#include <string>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/report/plot.h"

namespace fuelle {

// A plot's backdrop. Each column runs upwards, and brightness from 0 to 1.
std::string heat_map_url(const std::vector<std::vector<double>>& columns);

// The top 80 dB of the sound up to `top_hz`, as the backdrop of a plot.
Plot spectrogram_plot(std::string title, SoundView sound, double top_hz);

}  // namespace fuelle
