#pragma once

#include <algorithm>

#include "fuelle/synth/arena.h"
#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {

class DelayLine {
 public:
  static std::size_t memory_bytes(std::size_t frames) {
    return Arena::bytes_for<float>(length_for(frames));
  }

  DelayLine() = default;
  // It holds at least that many frames.
  DelayLine(std::size_t frames, Arena& arena) : samples_(arena.make<float>(length_for(frames))) {}

  void clear() { std::fill(samples_.begin(), samples_.end(), 0.0F); }
  void push(float sample) { samples_[++newest_ & (samples_.size() - 1)] = sample; }

  // 0 is the sample last pushed.
  float operator[](std::size_t delay) const {
    return samples_[(newest_ - delay) & (samples_.size() - 1)];
  }

  float between(float delay) const {
    const auto whole = static_cast<std::size_t>(delay);
    return mix((*this)[whole], (*this)[whole + 1], delay - static_cast<float>(whole));
  }

 private:
  static std::size_t length_for(std::size_t frames) {
    std::size_t length = 1;
    while (length < frames + 2) {
      length *= 2;
    }
    return length;
  }

  Span<float> samples_;
  std::size_t newest_ = 0;
};

}  // namespace synth
}  // namespace fuelle
