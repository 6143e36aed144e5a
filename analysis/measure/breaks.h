// What the searches for silences and for splices share.
#pragma once

#include <span>
#include <vector>

#include "fuelle/analysis/dsp/prediction.h"

namespace fuelle {

// As much of the stretch as exists.
std::span<const float> stretch(std::span<const float> samples, std::ptrdiff_t first,
                               std::ptrdiff_t count);

std::vector<double> sizes_of(std::span<const float> samples);

// Whether that error of prediction amounts to a jump in a sound of that power.
bool is_jump(double error, const Predictor& predictor, double power);

}  // namespace fuelle
