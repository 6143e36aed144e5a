#pragma once

#include <algorithm>

#include "fuelle/synth/arena.h"
#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {

class DelayLine {
 public:
  static constexpr std::size_t row_frames = 32;

  static std::size_t memory_bytes(std::size_t frames) {
    return Arena::bytes_for<float>(length_for(frames) + row_frames);
  }

  DelayLine() = default;
  // It holds at least that many frames.
  DelayLine(std::size_t frames, Arena& arena)
      : samples_(arena.make<float>(length_for(frames) + row_frames)),
        mask_(length_for(frames) - 1) {}

  void clear() { std::fill(samples_.begin(), samples_.end(), 0.0F); }

  void push(float sample) {
    newest_ = (newest_ + 1) & mask_;
    samples_[newest_] = sample;
    // The start is repeated past the end, so that a row never wraps.
    if (newest_ < row_frames) {
      samples_[mask_ + 1 + newest_] = sample;
    }
  }

  // 0 is the sample last pushed.
  float operator[](std::size_t delay) const { return *row_from(delay); }
  // That sample and the `row_frames - 1` that came after it.
  const float* row_from(std::size_t delay) const { return &samples_[(newest_ - delay) & mask_]; }

  float between(float delay) const {
    const auto whole = static_cast<std::size_t>(delay);
    return mix((*this)[whole], (*this)[whole + 1], delay - static_cast<float>(whole));
  }

 private:
  static std::size_t length_for(std::size_t frames) {
    std::size_t length = row_frames;
    while (length < frames + 2) {
      length *= 2;
    }
    return length;
  }

  Span<float> samples_;
  std::size_t mask_ = 0;
  std::size_t newest_ = 0;
};

}  // namespace synth
}  // namespace fuelle
