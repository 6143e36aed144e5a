#include "fuelle/analysis/dsp/spectrum.h"

#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/fft.h"

namespace fuelle {
namespace {

// The noise under each stretch of `stretch` bins, told by its quieter bins.
std::vector<double> noise_floors(const std::vector<double>& power, std::size_t stretch) {
  // Under the median, so that partials may fill over half of the bins.
  constexpr double floor_quantile = 0.4;
  std::vector<double> floors;
  for (std::size_t first = 0; first < power.size(); first += stretch) {
    const std::size_t start = std::min(first, power.size() - std::min(stretch, power.size()));
    const auto bins = std::span(power).subspan(start, std::min(stretch, power.size()));
    floors.push_back(quantile({bins.begin(), bins.end()}, floor_quantile));
  }
  return floors;
}

}  // namespace

std::vector<float> make_window(Window window, std::size_t size) {
  std::vector<float> weights(size);
  const std::complex<double> step = std::polar(1.0, two_pi / static_cast<double>(size));
  std::complex<double> turn = 1;
  for (std::size_t index = 0; index < size; ++index, turn *= step) {
    const double cosine = turn.real();
    // Blackman-Harris's three cosines, as powers of the first.
    const double weight =
        window == Window::hann
            ? 0.5 - 0.5 * cosine
            : 0.21747 + cosine * (-0.45325 + cosine * (0.28256 - 0.04672 * cosine));
    weights[index] = static_cast<float>(weight);
  }
  return weights;
}

std::size_t Spectrum::bin_at(double hz) const {
  return static_cast<std::size_t>(std::lround(std::clamp(hz, 0.0, top_hz()) / bin_hz));
}

double Spectrum::band_power(double low_hz, double high_hz) const {
  double sum = 0;
  for (std::size_t bin = bin_at(low_hz); bin <= bin_at(high_hz); ++bin) {
    sum += power[bin];
  }
  return sum;
}

double Spectrum::band_centre_hz(double low_hz, double high_hz) const {
  double moment = 0;
  for (std::size_t bin = bin_at(low_hz); bin <= bin_at(high_hz); ++bin) {
    moment += power[bin] * static_cast<double>(bin);
  }
  return bin_hz * moment / band_power(low_hz, high_hz);
}

Spectrum power_spectrum(SoundView sound, double window_s, Window window) {
  const std::size_t length = sound.frame_at(window_s);
  const std::size_t size = fast_fft_size(length);
  Spectrum spectrum{std::vector<double>(size / 2 + 1), sound.rate_hz / static_cast<double>(size)};
  if (length < 2) {
    return spectrum;
  }
  const std::vector<float> weights = make_window(window, length);
  // At a hop of a third, the squared windows add up flat, so that every moment counts alike.
  constexpr std::size_t hops_per_window = 3;
  const std::size_t spare = sound.samples.size() - length;
  const std::size_t hops = (hops_per_window * spare + length - 1) / length;
  const double scale = 2 / (mean_power(weights) * static_cast<double>(length * size * (hops + 1)));
  std::vector<float> windowed(length);
  for (std::size_t hop = 0; hop <= hops; ++hop) {
    const auto samples = sound.samples.subspan(hops == 0 ? 0 : spare * hop / hops, length);
    std::ranges::transform(samples, weights, windowed.begin(), std::multiplies());
    const std::vector<Complex> bins = real_fft(windowed, size);
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
      spectrum.power[bin] += scale * std::norm(std::complex<double>(bins[bin]));
    }
  }
  return spectrum;
}

std::vector<SpectralPeak> find_peaks(const Spectrum& spectrum, double range_db, std::size_t most) {
  // Many main lobes wide, so that some bins hold only noise, yet narrow enough to follow its
  // colour.
  constexpr std::size_t stretch_bins = 96;
  // One bin of noise in ten million is this far above the floor.
  constexpr double over_noise_power_ratio = 32;
  // At -180 dBFS there is only the transform's rounding.
  constexpr double rounding_power = 1e-18;
  // A peak is the highest bin of a whole main lobe.
  constexpr auto guard_bins = static_cast<std::size_t>(blackman_harris_lobe_bins);
  const std::vector<double>& power = spectrum.power;
  const std::vector<double> floors = noise_floors(power, stretch_bins);
  std::vector<SpectralPeak> peaks;
  for (std::size_t bin = guard_bins; bin + guard_bins < power.size(); ++bin) {
    const auto around = std::span(power).subspan(bin - guard_bins, 2 * guard_bins + 1);
    if (power[bin] > over_noise_power_ratio * floors[bin / stretch_bins] + rounding_power &&
        &*std::ranges::max_element(around) == &power[bin]) {
      const double offset = peak_offset(db_from_power(power[bin - 1]), db_from_power(power[bin]),
                                        db_from_power(power[bin + 1]));
      peaks.push_back({(static_cast<double>(bin) + offset) * spectrum.bin_hz, power[bin]});
    }
  }
  std::ranges::sort(peaks, std::greater(), &SpectralPeak::power);
  peaks.resize(std::min(peaks.size(), most));
  const double weakest = peaks.empty() ? 0 : peaks[0].power * power_from_db(-range_db);
  std::erase_if(peaks, [&](const SpectralPeak& peak) { return peak.power < weakest; });
  return peaks;
}

}  // namespace fuelle
