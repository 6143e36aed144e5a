// A radix-2 Fourier transform, in place, that can be done a pass at a time.
//
//   fft.begin(1024);
//   fft.add(index, real, imaginary);       // for each input
//   while (fft.pass()) {}
#pragma once

#include "fuelle/synth/arena.h"

namespace fuelle {
namespace synth {

// It turns by e^(+i angle). For real input, the forward transform is its conjugate.
class Fft {
 public:
  static std::size_t memory_bytes(std::size_t largest_size);

  Fft() = default;
  // All sizes are powers of two. Only this is not real-time safe.
  Fft(std::size_t largest_size, Arena& arena);

  void begin(std::size_t size);
  void add(std::size_t index, float real, float imaginary = 0) {
    const std::size_t slot = reversed_[index] >> unused_bits_;
    real_[slot] += real;
    imaginary_[slot] += imaginary;
  }
  // False once there are no more to do.
  bool pass();

  Span<const float> real() const { return {real_.data(), size_}; }
  Span<const float> imaginary() const { return {imaginary_.data(), size_}; }

 private:
  Span<float> real_;
  Span<float> imaginary_;
  // Half a turn of the largest size.
  Span<float> cosine_;
  Span<float> sine_;
  Span<std::uint16_t> reversed_;
  std::size_t size_ = 0;
  int unused_bits_ = 0;
  std::size_t half_ = 0;
};

}  // namespace synth
}  // namespace fuelle
