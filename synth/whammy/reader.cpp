#include "fuelle/synth/whammy/reader.h"

#include <cmath>

namespace fuelle {
namespace synth {
namespace whammy {

Reader::Reader() {
  // Of the sample rate. That leaves room to go up a whole tone.
  constexpr float corner = 0.38F;
  for (int point = 0; point < half_width * points_per_frame; ++point) {
    const float frames = static_cast<float>(point) / points_per_frame;
    const float angle = static_cast<float>(pi) * frames;
    const float blackman =
        0.42F + 0.5F * std::cos(angle / half_width) + 0.08F * std::cos(2 * angle / half_width);
    kernel_[point] = blackman * (point == 0 ? 2 * corner : std::sin(2 * corner * angle) / angle);
  }
}

float Reader::read(const DelayLine& line, Delay delay, float ratio) const {
  constexpr float whole_tone = 1.1225F;
  const float narrowing = ratio > whole_tone ? whole_tone / ratio : 1;
  // Places in the kernel have 16 bits of fraction.
  constexpr std::uint32_t end = half_width * points_per_frame << 16;
  const auto stride = static_cast<std::uint32_t>(narrowing * (points_per_frame << 16));
  const auto whole = static_cast<std::size_t>(delay >> 32);
  const auto start =
      static_cast<std::uint32_t>(static_cast<std::uint64_t>(delay & 0xFFFFFFFF) * stride >> 32);

  const auto weight_at = [&](std::uint32_t place) {
    return mix(kernel_[place >> 16], kernel_[(place >> 16) + 1],
               static_cast<float>(place & 0xFFFF) / 65536);
  };
  float sum = 0;
  std::size_t newer = whole;
  for (std::uint32_t place = start; place < end; place += stride) {
    sum += weight_at(place) * line[newer--];
  }
  std::size_t older = whole + 1;
  for (std::uint32_t place = stride - start; place < end; place += stride) {
    sum += weight_at(place) * line[older++];
  }
  return sum * narrowing;
}

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
