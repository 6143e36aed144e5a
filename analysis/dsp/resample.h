// Reading a sound between its samples.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fuelle/analysis/base/sound.h"

struct soxr;

namespace fuelle {

// Keeps the sound's timing and length.
Sound resample(SoundView sound, double rate_hz);

// The same for a sound that arrives in pieces. The output is in step with the input, but comes out
// some milliseconds behind it.
class Resampler {
 public:
  Resampler(double from_hz, double to_hz);

  void add(std::span<const float> input, std::vector<float>& output);

 private:
  double ratio_;
  std::unique_ptr<soxr, void (*)(soxr*)> state_;
};

// The value at any position, counted in frames, with silence outside. Flat to 0.42 of the sample
// rate, with errors under -60 dB. For reading along a curve, where no fixed ratio applies.
float sample_between(std::span<const float> samples, double position);

}  // namespace fuelle
