#include "fuelle/synth/dsp/fft.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {

std::size_t Fft::memory_bytes(std::size_t largest_size) {
  return 2 * Arena::bytes_for<float>(largest_size) + 2 * Arena::bytes_for<float>(largest_size / 2) +
         Arena::bytes_for<std::uint16_t>(largest_size);
}

Fft::Fft(std::size_t largest_size, Arena& arena)
    : real_(arena.make<float>(largest_size)),
      imaginary_(arena.make<float>(largest_size)),
      cosine_(arena.make<float>(largest_size / 2)),
      sine_(arena.make<float>(largest_size / 2)),
      reversed_(arena.make<std::uint16_t>(largest_size)) {
  const float step_rad = static_cast<float>(two_pi) / static_cast<float>(largest_size);
  for (std::size_t index = 0; index < sine_.size(); ++index) {
    cosine_[index] = std::cos(step_rad * static_cast<float>(index));
    sine_[index] = std::sin(step_rad * static_cast<float>(index));
  }
  for (std::size_t index = 1; index < largest_size; ++index) {
    reversed_[index] =
        static_cast<std::uint16_t>(reversed_[index / 2] / 2 + index % 2 * largest_size / 2);
  }
}

void Fft::begin(std::size_t size) {
  size_ = size;
  half_ = 1;
  unused_bits_ = 0;
  while (size << unused_bits_ < real_.size()) {
    ++unused_bits_;
  }
  std::fill_n(real_.data(), size, 0.0F);
  std::fill_n(imaginary_.data(), size, 0.0F);
}

bool Fft::pass() {
  if (half_ >= size_) {
    return false;
  }
  const std::size_t half = half_;
  const std::size_t stride = sine_.size() / half;
  float* const real = real_.data();
  float* const imaginary = imaginary_.data();
  for (std::size_t offset = 0; offset < half; ++offset) {
    const float cosine = cosine_[offset * stride];
    const float sine = sine_[offset * stride];
    for (std::size_t even = offset; even < size_; even += 2 * half) {
      const std::size_t odd = even + half;
      const float even_real = real[even];
      const float even_imaginary = imaginary[even];
      const float turned_real = real[odd] * cosine - imaginary[odd] * sine;
      const float turned_imaginary = real[odd] * sine + imaginary[odd] * cosine;
      real[odd] = even_real - turned_real;
      imaginary[odd] = even_imaginary - turned_imaginary;
      real[even] = even_real + turned_real;
      imaginary[even] = even_imaginary + turned_imaginary;
    }
  }
  half_ *= 2;
  return half_ < size_;
}

}  // namespace synth
}  // namespace fuelle
