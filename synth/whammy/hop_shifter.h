// Delay hopping (Haghparast, Penttinen and Välimäki, 2007, as Fang uses it). One head reads the
// line at the shifted speed, and hops by whole periods before it gets too near or too far.
//
// When a note is struck, the head goes where it need not hop for a while. An attack is therefore
// heard promptly, and once.
#pragma once

#include "fuelle/synth/whammy/period_search.h"
#include "fuelle/synth/whammy/reader.h"

namespace fuelle {
namespace synth {
namespace whammy {

class HopShifter {
 public:
  HopShifter() = default;
  // `rest_frames` is the delay that it starts from, and the least that it keeps.
  HopShifter(float rate_hz, float rest_frames, float longest_period_frames, Arena& arena);

  void clear();
  void set_lowest_period(float frames) { search_.set_period(frames); }

  // For each sample that goes into the line, this, and then one of the next two.
  void listen(float sample);
  void rest();
  float shift(const DelayLine& line, const Reader& reader, float ratio);

  // Of the further head.
  float delay_frames() const {
    return frames_from_delay(is_fading_ ? std::max(head_, old_head_) : head_);
  }

 private:
  float frames_in(float seconds) const { return seconds * rate_hz_; }
  void hop(float frames, float correlation, float fade_frames);
  void meet_attack(float ratio);
  void hop_if_due(float ratio);

  PeriodSearch search_;
  float rate_hz_ = 0;
  float rest_frames_ = 0;

  Delay head_ = 0;
  Delay old_head_ = 0;
  bool is_fading_ = false;
  float progress_ = 0;
  float progress_step_ = 0;
  float correlation_ = 0;
  std::uint32_t frames_ = 0;

  float last_sample_ = 0;
  // Of the steps between samples: now, and as it was one and two looks ago.
  float crest_ = 0;
  float past_crests_[2] = {};
  float frames_to_look_ = 0;
  float frames_since_attack_ = 0;
  bool has_attack_ = false;
};

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
