#include "fuelle/synth/whammy/bar.h"

#include <algorithm>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace whammy {
namespace {

constexpr float calibration_s = 0.1F;
constexpr float recalibration_hold_s = 3;
// The paper's. A resting hand or gravity presses the bar more than it lifts it.
constexpr float pressed_dead_zone = 0.08F;
constexpr float lifted_dead_zone = 0.04F;

}  // namespace

Bar::Bar(float rate_hz)
    : calibration_frames_(static_cast<std::uint32_t>(calibration_s * rate_hz)),
      hold_frames_(static_cast<std::uint32_t>(recalibration_hold_s * rate_hz)) {}

void Bar::read(float level) {
  level_ = is_finite(level) ? clamp(level, 0.0F, 1.0F) : level_;
  has_sensor_ = true;
}

void Bar::advance(bool button) {
  frames_held_ = button ? std::min(frames_held_ + 1, hold_frames_ + 1) : 0;
  if (frames_held_ == hold_frames_) {
    frames_averaged_ = 0;
  }
  if (has_sensor_ && frames_averaged_ < calibration_frames_) {
    rest_level_ = mix(rest_level_, level_, 1 / static_cast<float>(++frames_averaged_));
  }
}

float Bar::position() const {
  if (frames_averaged_ < calibration_frames_) {
    return 0;
  }
  const float pressed =
      clamp((level_ - rest_level_) / std::max(1 - rest_level_, 0.05F), -1.0F, 1.0F);
  // The paper jumps at the dead zone's edge. This starts from 0 there.
  return std::max(-pressed - lifted_dead_zone, 0.0F) / (1 - lifted_dead_zone) -
         std::max(pressed - pressed_dead_zone, 0.0F) / (1 - pressed_dead_zone);
}

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
