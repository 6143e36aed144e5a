// Finds how far back the input is most like itself, by the squared difference of a low-passed copy.
//
// The differences are kept as running sums, so the search costs the same in every block.
#pragma once

#include "fuelle/synth/dsp/butterworth.h"
#include "fuelle/synth/dsp/delay_line.h"

namespace fuelle {
namespace synth {
namespace whammy {

struct Splice {
  float lag_frames;
  // Of the sound on either side of it.
  float correlation;
};

class PeriodSearch {
 public:
  // Lags run from half of the lowest note's period to this many of them. Any higher note has a
  // multiple of its own in that range, and chords gain from the rest.
  static constexpr float longest_periods = 1.2F;

  static std::size_t memory_bytes(float longest_period_frames);

  PeriodSearch() = default;
  PeriodSearch(float rate_hz, float longest_period_frames, Arena& arena);

  void clear();
  void set_period(float frames);
  void push(float sample);

  float shortest_lag() const { return static_cast<float>(first_lag_ * decimation_); }
  // To within a frame or so.
  float rough_lag() const;
  // To about a thousandth of one, for a steady tone.
  Splice refined(float rough_lag) const;

 private:
  Butterworth lowpass_;
  DelayLine smooth_;
  std::size_t decimation_ = 1;
  std::size_t frames_to_update_ = 0;
  std::size_t period_frames_ = 0;
  std::size_t first_lag_ = 0;
  std::size_t end_lag_ = 0;
  float memory_ = 0;
  // By lag, in decimated samples.
  Span<float> differences_;
};

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
