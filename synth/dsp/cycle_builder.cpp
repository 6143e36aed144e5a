#include "fuelle/synth/dsp/cycle_builder.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace {

std::size_t bit_reversed(std::size_t index, std::size_t length) {
  std::size_t reversed = 0;
  for (std::size_t bit = 1; bit < length; bit *= 2) {
    reversed = reversed * 2 + ((index & bit) != 0 ? 1 : 0);
  }
  return reversed;
}

}  // namespace

std::size_t CycleBuilder::memory_bytes(std::size_t largest_cycle) {
  return 2 * Arena::bytes_for<float>(largest_cycle) +
         2 * Arena::bytes_for<float>(largest_cycle / 2);
}

CycleBuilder::CycleBuilder(std::size_t largest_cycle, Arena& arena)
    : real_(arena.make<float>(largest_cycle)),
      imaginary_(arena.make<float>(largest_cycle)),
      cosine_(arena.make<float>(largest_cycle / 2)),
      sine_(arena.make<float>(largest_cycle / 2)) {
  const float step_rad = static_cast<float>(two_pi) / static_cast<float>(largest_cycle);
  for (std::size_t index = 0; index < sine_.size(); ++index) {
    cosine_[index] = std::cos(step_rad * static_cast<float>(index));
    sine_[index] = std::sin(step_rad * static_cast<float>(index));
  }
}

void CycleBuilder::begin(std::size_t length) {
  length_ = length;
  std::fill_n(real_.data(), length, 0.0F);
  std::fill_n(imaginary_.data(), length, 0.0F);
}

void CycleBuilder::add_partial(std::size_t number, float amplitude, float phase_rad) {
  if (number < length_ / 2) {
    const std::size_t slot = bit_reversed(number, length_);
    real_[slot] += amplitude * std::cos(phase_rad);
    imaginary_[slot] += amplitude * std::sin(phase_rad);
  }
}

Span<const float> CycleBuilder::finish() {
  for (std::size_t half = 1; half < length_; half *= 2) {
    const std::size_t stride = sine_.size() / half;
    for (std::size_t start = 0; start < length_; start += 2 * half) {
      for (std::size_t offset = 0; offset < half; ++offset) {
        const std::size_t even = start + offset;
        const std::size_t odd = even + half;
        const float cosine = cosine_[offset * stride];
        const float sine = sine_[offset * stride];
        const float turned_real = real_[odd] * cosine - imaginary_[odd] * sine;
        const float turned_imaginary = real_[odd] * sine + imaginary_[odd] * cosine;
        real_[odd] = real_[even] - turned_real;
        imaginary_[odd] = imaginary_[even] - turned_imaginary;
        real_[even] += turned_real;
        imaginary_[even] += turned_imaginary;
      }
    }
  }
  return {real_.data(), length_};
}

}  // namespace synth
}  // namespace fuelle
