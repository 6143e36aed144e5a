#include "fuelle/synth/whammy/reader.h"

#include <cmath>

#include "fuelle/synth/dsp/float4.h"

namespace fuelle {
namespace synth {
namespace whammy {
namespace {

// A kernel's corner, as a fraction of the sample rate, and the ratio up to which it stops aliases.
struct KernelBand {
  float corner;
  float highest_ratio;
};
constexpr KernelBand kernel_bands[] = {
    {0.38F, 1.125F}, {0.3F, 1.34F}, {0.235F, 1.63F}, {0.175F, 2}};

}  // namespace

Reader::Reader() {
  for (std::size_t band = 0; band < band_count; ++band) {
    const float corner = kernel_bands[band].corner;
    for (int fraction = 0; fraction < fractions; ++fraction) {
      for (int tap = 0; tap < taps; ++tap) {
        const float frames = static_cast<float>(reach_frames - tap) -
                             (static_cast<float>(fraction) + 0.5F) / fractions;
        const float angle = static_cast<float>(pi) * frames;
        const float blackman = 0.42F + 0.5F * std::cos(angle / reach_frames) +
                               0.08F * std::cos(2 * angle / reach_frames);
        kernels_[band][fraction][tap] = blackman * std::sin(2 * corner * angle) / angle;
      }
    }
  }
}

float Reader::read(const DelayLine& line, Delay delay, float ratio) const {
  std::size_t band = 0;
  while (band + 1 < band_count && ratio > kernel_bands[band].highest_ratio) {
    ++band;
  }
  const float* weights = kernels_[band][(delay & 0xFFFFFFFF) * fractions >> 32];
  const float* samples = line.row_from(static_cast<std::size_t>(delay >> 32) + reach_frames);
  Float4 sum = {};
#pragma GCC unroll 8
  for (int tap = 0; tap < taps; tap += 4) {
    sum = add4(sum, multiply4(load4(weights + tap), load4(samples + tap)));
  }
  return sum4(sum);
}

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
