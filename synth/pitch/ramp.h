// Joins a slow sensor's readings with straight lines at the audio rate.
#pragma once

#include <cstdint>

namespace fuelle {
namespace synth {
namespace pitch {

class SensorRamp {
 public:
  void jump_to(float value) {
    target_ = value;
    frames_left_ = 0;
  }

  // `frames` is best the time between two readings.
  void aim_at(float value, std::uint32_t frames) {
    slope_ = frames > 0 ? (value - present()) / static_cast<float>(frames) : 0;
    target_ = value;
    frames_left_ = frames;
  }

  float next() {
    frames_left_ -= frames_left_ > 0 ? 1 : 0;
    return present();
  }

 private:
  float present() const { return target_ - slope_ * static_cast<float>(frames_left_); }

  float target_ = 0;
  float slope_ = 0;
  std::uint32_t frames_left_ = 0;
};

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
