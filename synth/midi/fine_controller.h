// A controller that has 7 bits until its low byte is seen, and then 14.
#pragma once

#include <cstdint>

namespace fuelle {
namespace synth {

class FineController {
 public:
  void receive_high_byte(std::uint8_t value) {
    // Until its low byte follows, stay as near to the last value as this one allows. Clearing the
    // low byte would make a falling value dip at every step.
    if (value != high_) {
      low_ = value < high_ ? 127 : 0;
    }
    high_ = value;
    heard_ = true;
  }

  void receive_low_byte(std::uint8_t value) {
    low_ = value;
    has_low_byte_ = true;
  }

  bool heard() const { return heard_; }

  // From 0 to 1.
  float fraction() const {
    return has_low_byte_ ? static_cast<float>(high_ * 128 + low_) / 16383
                         : static_cast<float>(high_) / 127;
  }

 private:
  std::uint8_t high_ = 0;
  std::uint8_t low_ = 0;
  bool heard_ = false;
  bool has_low_byte_ = false;
};

}  // namespace synth
}  // namespace fuelle
