#include "fuelle/synth/bandoneon/voice_pool.h"

#include <algorithm>

namespace fuelle {
namespace synth {
namespace bandoneon {

VoicePool::VoicePool() {
  for (std::size_t slot = 0; slot < slots; ++slot) {
    order_[slot] = &voices_[slot];
  }
}

Voice* VoicePool::find(int channel, int note) const {
  for (Voice* voice : sounding()) {
    if (voice->note().number == note && voice->note().channel == channel &&
        voice->stage() != Voice::Stage::stolen) {
      return voice;
    }
  }
  return nullptr;
}

Voice& VoicePool::allocate(std::size_t limit, float fade_segments) {
  const auto is_stolen = [](const Voice* voice) { return voice->stage() == Voice::Stage::stolen; };
  auto living =
      count_ - static_cast<std::size_t>(std::count_if(order_, order_ + count_, is_stolen));
  for (const Voice::Stage stage :
       {Voice::Stage::released, Voice::Stage::sustained, Voice::Stage::held}) {
    for (std::size_t position = 0; position < count_ && living >= limit; ++position) {
      if (order_[position]->stage() == stage) {
        order_[position]->steal(fade_segments);
        --living;
      }
    }
  }
  if (count_ == slots) {
    remove(static_cast<std::size_t>(std::find_if(order_, order_ + count_, is_stolen) - order_));
  }
  return *order_[count_++];
}

void VoicePool::remove_finished() {
  for (std::size_t position = count_; position-- > 0;) {
    if (order_[position]->finished()) {
      remove(position);
    }
  }
}

void VoicePool::remove(std::size_t position) {
  std::rotate(order_ + position, order_ + position + 1, order_ + count_);
  --count_;
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
