#include "fuelle/synth/parameter.h"

#include <cmath>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {

float Parameter::constrain(float value) const {
  if (!is_finite(value)) {
    return initial;
  }
  return clamp(whole ? std::round(value) : value, minimum, maximum);
}

float Parameter::from_controller(std::uint8_t value) const {
  return constrain(mix(minimum, maximum, static_cast<float>(value) / 127));
}

}  // namespace synth
}  // namespace fuelle
