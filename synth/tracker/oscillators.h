// An oscillator for each pitch, which follows its note's level and tuning.
#pragma once

#include "fuelle/synth/dsp/wave_set.h"
#include "fuelle/synth/tracker/follower.h"

namespace fuelle {
namespace synth {
namespace tracker {

class Oscillators {
 public:
  void prepare(Span<const std::uint8_t> wave, float rate_hz, Arena& arena);
  void clear();

  void follow(const NoteFollower& follower, const Settings& settings);
  // Never over 1.
  float next(float brightness);

  std::size_t sounding() const { return count_; }

 private:
  struct Oscillator {
    std::size_t pitch;
    std::uint32_t phase;
    std::uint32_t step;
    float version;
    float cents;
    // Two poles leave no corner in the envelope, and so no click.
    float levels[2];
    float target;
    float rate;
  };

  Oscillator& oscillator_for(std::size_t pitch, float cents);

  WaveSet waves_;
  float rate_hz_ = 0;
  // Only the first `count_` sound.
  Oscillator oscillators_[max_tracked_pitches] = {};
  std::size_t count_ = 0;
};

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
