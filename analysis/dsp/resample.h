// Reading a sound between its samples.
#pragma once

#include <span>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

// Keeps the sound's timing and length.
Sound resample(SoundView sound, double rate_hz);

// The value at any position, counted in frames, with silence outside. Flat to 0.42 of the sample
// rate, with errors under -60 dB. For reading along a curve, where no fixed ratio applies.
float sample_between(std::span<const float> samples, double position);

}  // namespace fuelle
