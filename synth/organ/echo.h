// A delay line with feedback. What goes in is scaled so that the line never exceeds it.
#pragma once

#include <algorithm>
#include <cstdint>

#include "fuelle/synth/dsp/fixed.h"
#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {
namespace organ {

class Echo {
 public:
  Echo() = default;
  explicit Echo(Span<std::int16_t> line) : line_(line) {}

  void clear() {
    std::fill(line_.begin(), line_.end(), 0);
    position_ = 0;
  }

  void set(std::size_t frames, std::int32_t mix_q16, std::int32_t feedback_q16) {
    frames_ = clamp<std::size_t>(frames, 1, line_.size());
    mix_q15_ = mix_q16 / 2;
    feedback_q15_ = feedback_q16 / 2;
  }

  // `dry` fits 16 bits. Gives what to add to it.
  std::int32_t process(std::int32_t dry) {
    position_ = position_ + 1 < frames_ ? position_ + 1 : 0;
    const std::int32_t delayed = line_[position_];
    // Dividing rounds towards zero, so that an echo dies away entirely.
    line_[position_] =
        static_cast<std::int16_t>((dry * 32768 + (delayed - dry) * feedback_q15_) / 32768);
    return delayed * mix_q15_ >> 15;
  }

 private:
  Span<std::int16_t> line_;
  std::size_t frames_ = 1;
  std::size_t position_ = 0;
  std::int32_t mix_q15_ = 0;
  std::int32_t feedback_q15_ = 0;
};

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
