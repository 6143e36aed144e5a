#include "fuelle/analysis/dsp/fft.h"

#include <algorithm>
#include <bit>

#include <unsupported/Eigen/FFT>

#include "fuelle/analysis/base/interrupt.h"

namespace fuelle {
namespace {

Eigen::FFT<float>& thread_fft() {
  thread_local Eigen::FFT<float> fft({}, Eigen::FFT<float>::HalfSpectrum);
  return fft;
}

}  // namespace

std::size_t fast_fft_size(std::size_t size) {
  const std::size_t power = std::bit_ceil(std::max<std::size_t>(size, 32));
  for (const std::size_t eighths : {5, 6}) {
    if (power / 8 * eighths >= size) {
      return power / 8 * eighths;
    }
  }
  return power;
}

std::vector<Complex> real_fft(std::span<const float> samples, std::size_t size) {
  // All long analysis comes through here.
  stop_if_requested();
  std::vector<float> padded(samples.begin(), samples.end());
  padded.resize(size);
  std::vector<Complex> bins(size / 2 + 1);
  thread_fft().fwd(bins.data(), padded.data(), static_cast<Eigen::Index>(size));
  return bins;
}

std::vector<float> inverse_real_fft(std::span<const Complex> bins) {
  std::vector<float> samples(2 * (bins.size() - 1));
  thread_fft().inv(samples.data(), bins.data(), static_cast<Eigen::Index>(samples.size()));
  return samples;
}

std::vector<Complex> complex_fft(std::span<const Complex> samples) {
  std::vector<Complex> bins(samples.size());
  thread_fft().fwd(bins.data(), samples.data(), static_cast<Eigen::Index>(samples.size()));
  return bins;
}

std::vector<float> cross_correlate(std::span<const float> signal, std::span<const float> pattern) {
  if (pattern.empty() || pattern.size() > signal.size()) {
    return {};
  }
  const std::size_t size = fast_fft_size(signal.size());
  std::vector<Complex> product = real_fft(signal, size);
  const std::vector<Complex> pattern_bins = real_fft(pattern, size);
  for (std::size_t bin = 0; bin < product.size(); ++bin) {
    product[bin] *= std::conj(pattern_bins[bin]);
  }
  std::vector<float> sums = inverse_real_fft(product);
  sums.resize(signal.size() - pattern.size() + 1);
  return sums;
}

}  // namespace fuelle
