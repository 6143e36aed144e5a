// Runs an engine over audio that arrives in pieces, with MIDI beside it.
#pragma once

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/render/renderer.h"

namespace fuelle {

class EffectStream {
 public:
  // Times in `control` count from the first sample.
  EffectStream(const Patch& patch, double rate_hz, Score control = {});

  // Stereo, as long as the input.
  Audio process(std::span<const float> input);
  // What the engine has sent so far.
  const Score& sent() const { return sent_; }

 private:
  Renderer renderer_;
  synth::Engine& engine_;
  double rate_hz_;
  Score control_;
  std::size_t next_event_ = 0;
  std::int64_t frame_ = 0;
  Score sent_;
};

inline Audio process_sound(SoundView input, const Patch& patch, const Score& control = {}) {
  return EffectStream(patch, input.rate_hz, control).process(input.samples);
}

}  // namespace fuelle
