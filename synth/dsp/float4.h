// Four floats at once: NEON on ARM, whose compilers will not use it unasked, and whatever the
// compiler makes of a vector elsewhere. Addresses need no alignment.
#pragma once

#include <cstring>

#if defined(__ARM_NEON)
#include <arm_neon.h>
#endif

namespace fuelle {
namespace synth {

#if defined(__ARM_NEON)
using Float4 = float32x4_t;
inline Float4 load4(const float* from) {
  return vld1q_f32(from);
}
inline void store4(float* to, Float4 value) {
  vst1q_f32(to, value);
}
inline Float4 add4(Float4 one, Float4 other) {
  return vaddq_f32(one, other);
}
inline Float4 multiply4(Float4 one, Float4 other) {
  return vmulq_f32(one, other);
}
// NEON cannot divide, but two rounds of Newton's method come within two bits.
inline Float4 divide4(Float4 one, Float4 other) {
  Float4 inverse = vrecpeq_f32(other);
  inverse = vmulq_f32(inverse, vrecpsq_f32(other, inverse));
  return vmulq_f32(one, vmulq_f32(inverse, vrecpsq_f32(other, inverse)));
}
#else
using Float4 = float __attribute__((vector_size(16)));
inline Float4 load4(const float* from) {
  Float4 value;
  std::memcpy(&value, from, sizeof value);
  return value;
}
inline void store4(float* to, Float4 value) {
  std::memcpy(to, &value, sizeof value);
}
inline Float4 add4(Float4 one, Float4 other) {
  return one + other;
}
inline Float4 multiply4(Float4 one, Float4 other) {
  return one * other;
}
inline Float4 divide4(Float4 one, Float4 other) {
  return one / other;
}
#endif

inline Float4 fill4(float value) {
  return Float4{value, value, value, value};
}

inline float sum4(Float4 value) {
  float lanes[4];
  store4(lanes, value);
  return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

}  // namespace synth
}  // namespace fuelle
