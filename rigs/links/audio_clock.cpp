#include "fuelle/rigs/links/audio_clock.h"

#include <algorithm>
#include <cmath>

namespace fuelle {

StreamTime stream_time_at(double host_s, std::span<const BlockStamp> stamps, double rate_hz) {
  // Short enough that two crystals 100 ppm apart differ by half a frame.
  constexpr double reach_s = 0.1;
  const auto position = [&](double time_s) {
    return std::ranges::lower_bound(stamps, time_s, {}, &BlockStamp::host_s);
  };
  const auto promptest = [&](auto first, auto end) {
    // With none in reach, the nearest serves.
    first = std::min(first, stamps.end() - 1);
    double frame = static_cast<double>(first->frame) + (host_s - first->host_s) * rate_hz;
    for (; first < end; ++first) {
      frame =
          std::max(frame, static_cast<double>(first->frame) + (host_s - first->host_s) * rate_hz);
    }
    return frame;
  };
  const auto now = position(host_s);
  const double before =
      promptest(std::min(position(host_s - reach_s), now - (now == stamps.begin() ? 0 : 1)), now);
  const double after = promptest(now, position(host_s + reach_s));
  return {(before + after) / 2, std::abs(before - after) / 2 / rate_hz};
}

}  // namespace fuelle
