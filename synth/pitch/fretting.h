// Draws a continuous pitch towards a scale.
#pragma once

#include "fuelle/synth/pitch/scale.h"

namespace fuelle {
namespace synth {
namespace pitch {

enum class FretShape {
  // Flat around each note, with a straight slide between.
  cat,
  // A gentle slope around each note, and a leap halfway.
  dog,
  sigmoid,
};

// At a steepness of 0 nothing changes, and at 1 only the scale's notes are left.
float fret(float pitch, const Scale& scale, FretShape shape, float steepness);

// Bends the surface so that a finger lands in tune (Perrotin and d'Alessandro, 2013). The bend
// spans the degrees either side, and is gone once the finger has reached either.
class AttackFretting {
 public:
  void touch(float pitch, const Scale& scale);
  float follow(float pitch);

 private:
  float below_ = 0;
  // 0 while there is no bend.
  float span_ = 0;
  float gamma_ = 1;
};

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
