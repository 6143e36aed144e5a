// From a sensor under the bar to its position, and what its one button does. Real-time safe.
#pragma once

#include <cstdint>

namespace fuelle {
namespace synth {
namespace whammy {

class Bar {
 public:
  Bar() = default;
  explicit Bar(float rate_hz);

  // From 0 to 1, and higher as the bar is pressed. The first reading starts a calibration.
  void read(float level);
  // Once for each frame.
  void advance(bool button);

  // From -1, pressed right down, to 1. Exactly 0 in the dead zone and while it calibrates. From
  // rest to the sensor's full scale is the whole way down, and pulling up has the same scale.
  float position() const;

 private:
  std::uint32_t calibration_frames_ = 1;
  std::uint32_t hold_frames_ = 0;

  bool has_sensor_ = false;
  float level_ = 0;
  float rest_level_ = 0;
  std::uint32_t frames_averaged_ = 0;
  std::uint32_t frames_held_ = 0;
};

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
