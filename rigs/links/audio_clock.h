// Turns the host's time into the audio stream's, from the times at which blocks arrived.
#pragma once

#include <cstdint>
#include <span>

namespace fuelle {

struct BlockStamp {
  // The frame that was at the converter when the callback was due.
  std::int64_t frame = 0;
  double host_s = 0;
  // The driver said that audio was lost.
  bool flagged = false;
};

struct StreamTime {
  double frame = 0;
  // Either way.
  double uncertainty_s = 0;
};

// Callbacks come late but never early, so the promptest of those nearby show where the stream is.
// Those before and those after are read apart, and their disagreement is the uncertainty. There is
// at least one stamp.
StreamTime stream_time_at(double host_s, std::span<const BlockStamp> stamps, double rate_hz);

}  // namespace fuelle
