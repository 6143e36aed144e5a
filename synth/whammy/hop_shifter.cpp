#include "fuelle/synth/whammy/hop_shifter.h"

#include <cmath>

namespace fuelle {
namespace synth {
namespace whammy {
namespace {

constexpr float longest_fade_s = 0.01F;
// A fade is over by the time that the heads have drifted this far.
constexpr float fade_drift_s = 0.0015F;
// Both fit within the rest delay, so the head has moved before an attack reaches it.
constexpr float hurried_fade_s = 0.0004F;
constexpr float attack_fade_s = 0.0012F;

}  // namespace

HopShifter::HopShifter(float rate_hz, float rest_frames, float longest_period_frames, Arena& arena)
    : search_(rate_hz, longest_period_frames, arena),
      rate_hz_(rate_hz),
      rest_frames_(rest_frames) {}

void HopShifter::clear() {
  search_.clear();
  rest();
  frames_ = 0;
  last_sample_ = 0;
  crest_ = 0;
  past_crests_[0] = past_crests_[1] = 0;
  frames_to_look_ = 0;
  frames_since_attack_ = rate_hz_;
}

void HopShifter::rest() {
  head_ = delay_from_frames(rest_frames_);
  is_fading_ = false;
  has_attack_ = false;
}

void HopShifter::listen(float sample) {
  search_.push(sample);
  // It sinks slowly enough that the pulses of a low note are no surprise.
  crest_ = std::max(crest_ * (1 - 1 / frames_in(0.06F)), std::abs(sample - last_sample_) + 1e-9F);
  last_sample_ = sample;
  if (--frames_to_look_ <= 0) {
    frames_to_look_ = frames_in(0.002F);
    past_crests_[1] = past_crests_[0];
    past_crests_[0] = crest_;
  }
  if (++frames_since_attack_ > frames_in(0.03F) && crest_ > 2 * past_crests_[1] + 1e-7F) {
    frames_since_attack_ = 0;
    has_attack_ = true;
  }
}

void HopShifter::hop(float frames, float correlation, float fade_frames) {
  old_head_ = head_;
  head_ += delay_from_frames(frames);
  is_fading_ = true;
  progress_ = 0;
  progress_step_ = 1 / fade_frames;
  correlation_ = correlation;
}

void HopShifter::meet_attack(float ratio) {
  constexpr float attack_s = 0.04F;
  constexpr float longest_head_start_s = 0.008F;
  has_attack_ = false;
  const float head_start_s =
      ratio > 1 ? std::min((ratio - 1) * (attack_s + longest_fade_s), longest_head_start_s) : 0;
  const float gap = rest_frames_ + frames_in(head_start_s) - frames_from_delay(head_);
  if (gap > frames_in(0.001F) || gap < -frames_in(0.0015F)) {
    hop(gap, 0, frames_in(attack_fade_s));
  }
}

void HopShifter::hop_if_due(float ratio) {
  const float drift = std::abs(1 - ratio);
  const float fade_frames =
      std::min(frames_in(longest_fade_s), frames_in(fade_drift_s) / (drift + 1e-6F));
  const float room = frames_from_delay(head_) - rest_frames_;
  if (ratio > 1 && room < drift * fade_frames) {
    const Splice splice = search_.refined(search_.rough_lag());
    hop(splice.lag_frames, splice.correlation, fade_frames);
  } else if (ratio < 1 && room > search_.shortest_lag() && frames_ % 16 == 0) {
    const float lag = search_.rough_lag();
    if (lag <= room) {
      const Splice splice = search_.refined(lag);
      hop(-splice.lag_frames, splice.correlation, fade_frames);
    }
  }
}

float HopShifter::shift(const DelayLine& line, const Reader& reader, float ratio) {
  ++frames_;
  if (!is_fading_ && has_attack_) {
    meet_attack(ratio);
  }
  if (!is_fading_) {
    hop_if_due(ratio);
  }

  constexpr Delay nearest = Delay{Reader::reach_frames} << 32;
  const Delay drift = delay_from_frames(1 - ratio);
  head_ = std::max(head_ + drift, nearest);
  const float sample = reader.read(line, head_, ratio);
  if (!is_fading_) {
    return sample;
  }

  old_head_ = std::max(old_head_ + drift, nearest);
  // The bar may have moved since the fade began, and the old head must not run out of line.
  const float before_the_end =
      (ratio - 1) * (1 - progress_) / (frames_from_delay(old_head_ - nearest) + 1);
  progress_ += std::max({progress_step_, std::abs(1 - ratio) / frames_in(fade_drift_s),
                         before_the_end, has_attack_ ? 1 / frames_in(hurried_fade_s) : 0});
  is_fading_ = progress_ < 1;
  return is_fading_ ? fade_keeping_power(reader.read(line, old_head_, ratio), sample, progress_,
                                         correlation_)
                    : sample;
}

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
