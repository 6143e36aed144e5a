// Keys that do not stand for one pitch each.
#pragma once

#include <algorithm>

#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/pitch/scale.h"

namespace fuelle {
namespace synth {
namespace pitch {

// Each key moves by its own number of degrees from the last note, as on a Samchillian.
class IntervalKeys {
 public:
  float step(int degrees, const Scale& scale) {
    const float next = scale.pitch_of(scale.nearest_degree(pitch_) + degrees);
    pitch_ = next >= 0 && next < 128 ? next : pitch_;
    return pitch_;
  }

 private:
  float pitch_ = 60;
};

// Any key plays the next pitch, which leaves the hands to timing and touch, as on Haury's
// meta-piano.
class Sequence {
 public:
  static constexpr std::size_t capacity = 256;

  // False if it is full.
  bool append(float pitch) {
    if (count_ == capacity) {
      return false;
    }
    pitches_[count_++] = pitch;
    return true;
  }

  void clear() { count_ = next_ = 0; }
  bool empty() const { return count_ == 0; }

  // It must not be empty. After the last comes the first.
  float step() {
    next_ = next_ % count_ + 1;
    return pitches_[next_ - 1];
  }

 private:
  float pitches_[capacity] = {};
  std::size_t count_ = 0;
  std::size_t next_ = 0;
};

// A register is the scale's own period, so the layout stays the same on any scale.
inline float shift_register(float pitch, int registers, const Scale& scale) {
  const float period = scale.steps.back();
  return pitch + static_cast<float>(registers) * period * std::max(std::round(12 / period), 1.0F);
}

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
