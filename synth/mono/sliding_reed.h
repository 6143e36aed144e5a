// A bank's reed at any pitch. As the pitch leaves one key's tables behind, the next key's fade in.
#pragma once

#include "fuelle/synth/bandoneon/instrument.h"

namespace fuelle {
namespace synth {
namespace mono {

class SlidingReed {
 public:
  void prepare(const BankView& bank, float rate_hz, Arena& arena);
  void clear();

  // At full `pressure` and `brightness`, the loudest reed has an RMS of 1.
  float next(std::uint32_t phase, float pitch, float pressure, float brightness);

 private:
  void begin_segment(float pitch, float pressure, float brightness);

  bandoneon::Instrument instrument_;
  bandoneon::Settings settings_;
  // The one for `key_`, and the last one while it fades.
  bandoneon::Reed reeds_[2];
  int key_ = -1;
  float fade_ = 1;
  float fade_step_ = 0;
  std::uint32_t elapsed_ = 0;
};

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
