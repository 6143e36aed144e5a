#include "fuelle/rigs/board/board.h"

namespace fuelle {

Performance performance_of(const Score& score) {
  Performance performance{.seconds = score.seconds};
  for (const auto& [time_s, message] : score.events) {
    Bytes bytes = {message.status, message.data1, message.data2};
    bytes.resize(static_cast<std::size_t>(message.size()));
    performance.midi.push_back({time_s, std::move(bytes)});
  }
  return performance;
}

}  // namespace fuelle
