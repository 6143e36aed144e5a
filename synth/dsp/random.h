// A small generator that gives the same numbers on every processor. Each user owns one.
#pragma once

#include <cstdint>

namespace fuelle {
namespace synth {

class Random {
 public:
  // Generators that share a seed but not a stream are unrelated.
  explicit Random(std::uint32_t seed = 0, std::uint32_t stream = 0)
      : state_(scramble(scramble(seed) + stream)) {}

  std::uint32_t bits() {
    state_ += 0x9E3779B9U;  // 2^32 over the golden ratio
    return scramble(state_);
  }

  // Uniform between -1 and 1.
  float bipolar() { return static_cast<float>(static_cast<std::int32_t>(bits())) / 2147483648.0F; }

  float between(float low, float high) { return low + (high - low) * (bipolar() + 1) / 2; }

 private:
  // Two rounds of xor-shift and multiply, with MurmurHash3's constants.
  static std::uint32_t scramble(std::uint32_t value) {
    value = (value ^ (value >> 16)) * 0x85EBCA6BU;
    value = (value ^ (value >> 13)) * 0xC2B2AE35U;
    return value ^ (value >> 16);
  }

  std::uint32_t state_;
};

}  // namespace synth
}  // namespace fuelle
