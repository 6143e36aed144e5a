// The host's Fourier transforms. Each thread keeps its own plans.
#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace fuelle {

using Complex = std::complex<float>;

// The least size of at least `size` that transforms quickly. It is a multiple of 4.
std::size_t fast_fft_size(std::size_t size);

// Bins 0 to size / 2, unscaled. The samples are padded with zeros to `size`.
std::vector<Complex> real_fft(std::span<const float> samples, std::size_t size);
// Undoes real_fft.
std::vector<float> inverse_real_fft(std::span<const Complex> bins);

std::vector<Complex> complex_fft(std::span<const Complex> samples);

// Element n is the sum of pattern[i] * signal[i + n], for every n at which the pattern fits.
std::vector<float> cross_correlate(std::span<const float> signal, std::span<const float> pattern);

}  // namespace fuelle
