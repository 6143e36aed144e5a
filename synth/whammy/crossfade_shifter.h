// The classic shifter: two taps sweep the line half a window apart, each silent as it wraps round.
#pragma once

#include <cmath>

#include "fuelle/synth/whammy/reader.h"

namespace fuelle {
namespace synth {
namespace whammy {

class CrossfadeShifter {
 public:
  // In periods of the lowest note. For a guitar the taps are then the paper's 1000 frames apart.
  static constexpr float window_periods = 3.74F;

  void set_window(float nearest_frames, float lowest_period_frames) {
    nearest_ = delay_from_frames(nearest_frames);
    window_frames_ = static_cast<std::int32_t>(window_periods * lowest_period_frames);
  }

  void rest() { place_ = 0; }

  float shift(const DelayLine& line, const Reader& reader, float ratio) {
    place_ += static_cast<std::uint32_t>(static_cast<std::int32_t>(
        (1 - ratio) / static_cast<float>(window_frames_) * 4294967296.0F));
    const auto tap = [&](std::uint32_t place) {
      return reader.read(line, nearest_ + Delay{place} * window_frames_, ratio);
    };
    const float hann =
        square(std::sin(static_cast<float>(pi / 4294967296.0) * static_cast<float>(place_)));
    return mix(tap(place_ + 0x80000000U), tap(place_), hann);
  }

 private:
  Delay nearest_ = 0;
  std::int32_t window_frames_ = 1;
  // Of the first tap. The whole window is 2^32.
  std::uint32_t place_ = 0;
};

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
