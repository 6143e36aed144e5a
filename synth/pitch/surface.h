// From a point on a surface, with x and y from 0 to 1, to semitones above its lowest pitch.
#pragma once

#include <cmath>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace pitch {

struct Point {
  float x;
  float y;
};

inline float linear_surface(Point point, float span) {
  return point.x * span;
}

// An arc about an elbow below the middle of the surface. Its lower corners are the ends of the
// span.
inline float curved_surface(Point point, float span) {
  constexpr float elbow_distance = 1;
  return span * (0.5F + std::atan2(point.x - 0.5F, point.y + elbow_distance) /
                            (2 * std::atan2(0.5F, elbow_distance)));
}

// Meshes of 8 steps across and 4 up, on which a shape is the same chord anywhere.
inline float mesh_surface(Point point, float across, float up) {
  return 8 * point.x * across + 4 * point.y * up;
}
inline float wicki_hayden_surface(Point point) {
  return mesh_surface(point, 2, 7);
}
inline float harmonic_table_surface(Point point) {
  return mesh_surface(point, 4, 3);
}

// Clockwise from the top, a period to each turn. Crossing the top goes on into the next.
class SpiralSurface {
 public:
  // The next point starts in the first turn.
  void lift() { turns_ = 0.5F; }

  float follow(Point point, float period) {
    const float within = std::atan2(point.x - 0.5F, point.y - 0.5F) / static_cast<float>(two_pi);
    turns_ = clamp(within + std::round(turns_ - within), -16.0F, 16.0F);
    return turns_ * period;
  }

 private:
  float turns_ = 0.5F;
};

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
