// The sounding voices, oldest first, and the rule for stealing one.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/bandoneon/settings.h"
#include "fuelle/synth/bandoneon/voice.h"
#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

class VoicePool {
 public:
  VoicePool();
  VoicePool(const VoicePool&) = delete;
  VoicePool& operator=(const VoicePool&) = delete;

  Span<Voice* const> sounding() const { return {order_, count_}; }

  // Null unless that note is sounding and has not been stolen.
  Voice* find(int channel, int note) const;
  // Fades out others until this one is within `limit`. The caller starts it.
  Voice& allocate(std::size_t limit, float fade_segments);
  void remove_finished();
  void clear() { count_ = 0; }

 private:
  // A stolen voice keeps its slot while it fades, so each may have its successor beside it.
  static constexpr std::size_t slots = std::size_t{2} * max_voices;

  void remove(std::size_t position);

  Voice voices_[slots];
  // The sounding ones, then the free ones.
  Voice* order_[slots];
  std::size_t count_ = 0;
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
