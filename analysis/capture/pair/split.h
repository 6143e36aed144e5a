// Splits one partial that two reeds share. Over a beat or so it is a constant plus a vector that
// turns at a known rate, so least squares gives both.
#pragma once

#include <span>
#include <vector>

#include "fuelle/analysis/dsp/fft.h"

namespace fuelle {

struct Split {
  // Frame by frame, each against its own reed's track.
  std::vector<Complex> still;
  std::vector<Complex> turning;
  // The power that the two leave unexplained.
  std::vector<float> misfit;
};

// Fits values = trend * (still + turning * e^(j 2 pi turns)) over one and a half turns around each
// frame, and never fewer than `least_radius` frames either side.
Split split_partial(std::span<const Complex> values, std::span<const double> turns,
                    std::span<const float> trend, std::size_t least_radius);

// e^(j 2 pi turns).
Complex phasor_at(double turns);

}  // namespace fuelle
