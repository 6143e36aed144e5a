// The whole pitch path: either shifter, the crossover, and the way back to the untouched input.
#pragma once

#include "fuelle/synth/whammy/crossfade_shifter.h"
#include "fuelle/synth/whammy/hop_shifter.h"
#include "fuelle/synth/whammy/settings.h"

namespace fuelle {
namespace synth {
namespace whammy {

class PitchShifter {
 public:
  static std::size_t memory_bytes(float rate_hz);
  // 2 ms, in whole frames.
  static std::uint32_t rest_frames(float rate_hz);

  // Only this is not real-time safe.
  void prepare(float rate_hz, Arena& arena);
  // With no glide from where it was.
  void reset(const Settings& settings, float semitones);
  void configure(const Settings& settings);

  float process(float sample, float semitones, float crossover_hz);

  // The most by which the hopping shifter lags at this moment.
  float delay_frames() const { return hop_.delay_frames(); }

 private:
  float shift();
  float blend_with_dry(float wet, float dry);

  float rate_hz_ = 0;
  float frame_s_ = 0;
  std::uint32_t rest_frames_ = 0;
  DelayLine dry_line_;
  DelayLine line_;
  Reader reader_;
  HopShifter hop_;
  CrossfadeShifter crossfade_;
  // Two of each make a Linkwitz-Riley crossover.
  Butterworth lowpasses_[2];
  Butterworth highpasses_[2];
  float crossover_hz_ = 0;

  float semitones_ = 0;
  float ratio_ = 1;
  // These run from 0 to 1.
  float crossfade_target_ = 0;
  float crossfade_share_ = 0;
  float dissonance_target_ = 0;
  float dissonance_ = 0;
  float dry_share_ = 0;

  float frames_at_rest_ = 0;
  float product_ = 0;
  float power_ = 0;
};

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
