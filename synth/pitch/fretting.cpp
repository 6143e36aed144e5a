#include "fuelle/synth/pitch/fretting.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace pitch {
namespace {

// For the first half of an interval: both run from 0 at the note to 1 halfway to the next.
float fret_curve(float place, FretShape shape, float steepness) {
  const float give = 1 - steepness;
  switch (shape) {
    case FretShape::cat:
      return std::max(place - steepness, 0.0F) / give;
    case FretShape::dog: {
      const float knee = 1 - give / 4;
      return place < knee ? give * place : mix(give * knee, 1.0F, (place - knee) / (1 - knee));
    }
    default: {
      const float odds = std::pow(place / (2 - place), 1 / give);
      return 2 * odds / (1 + odds);
    }
  }
}

}  // namespace

float fret(float pitch, const Scale& scale, FretShape shape, float steepness) {
  if (steepness <= 0) {
    return pitch;
  }
  const int degree = scale.nearest_degree(pitch);
  const float note = scale.pitch_of(degree);
  const float half_interval = (scale.pitch_of(pitch < note ? degree - 1 : degree + 1) - note) / 2;
  return steepness >= 0.9999F
             ? note
             : note + half_interval * fret_curve(std::min((pitch - note) / half_interval, 1.0F),
                                                 shape, steepness);
}

void AttackFretting::touch(float pitch, const Scale& scale) {
  const int degree = scale.nearest_degree(pitch);
  below_ = scale.pitch_of(degree - 1);
  span_ = scale.pitch_of(degree + 1) - below_;
  gamma_ = std::log((scale.pitch_of(degree) - below_) / span_) / std::log((pitch - below_) / span_);
}

float AttackFretting::follow(float pitch) {
  if (pitch <= below_ || pitch >= below_ + span_) {
    span_ = 0;
    return pitch;
  }
  return below_ + span_ * std::pow((pitch - below_) / span_, gamma_);
}

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
