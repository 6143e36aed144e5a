// Power spectra, scaled so that the bins of a steady sound add up to its mean power.
#pragma once

#include <cstddef>
#include <vector>

#include "fuelle/analysis/base/sound.h"

namespace fuelle {

enum class Window {
  // Main lobe of 2 bins either side.
  hann,
  // 4 bins either side, with leakage under -92 dB.
  blackman_harris,
};

// How far a steady tone spreads to either side.
inline constexpr double blackman_harris_lobe_bins = 4;

std::vector<float> make_window(Window window, std::size_t size);

struct Spectrum {
  std::vector<double> power;
  double bin_hz = 0;

  double top_hz() const { return bin_hz * static_cast<double>(power.size() - 1); }
  // The nearest that exists.
  std::size_t bin_at(double hz) const;
  double band_power(double low_hz, double high_hz) const;
  // The power-weighted mean frequency of a band.
  double band_centre_hz(double low_hz, double high_hz) const;
};

// The mean over overlapping windows of `window_s`, or of the whole sound if that is shorter.
Spectrum power_spectrum(SoundView sound, double window_s, Window window = Window::hann);

struct SpectralPeak {
  double hz;
  // Of its highest bin.
  double power;
};

// Up to `most` of the peaks that stand clear of the noise around them and lie within `range_db` of
// the strongest, strongest first.
std::vector<SpectralPeak> find_peaks(const Spectrum& spectrum, double range_db, std::size_t most);

}  // namespace fuelle
