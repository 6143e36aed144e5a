#include "fuelle/analysis/measure/partials.h"

#include <algorithm>

#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/pitch.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {
namespace {

double half_band_hz(const Tone& tone, double partial_hz) {
  // A third of a semitone, which takes in both reeds of a musette.
  constexpr double widest_spread_share = 0.02;
  const double bin_hz = tone.spectrum.bin_hz;
  return std::min(blackman_harris_lobe_bins * bin_hz + widest_spread_share * partial_hz,
                  (tone.hz - bin_hz) / 2);
}

}  // namespace

double Tone::power_near(double partial_hz) const {
  const double reach_hz = half_band_hz(*this, partial_hz);
  return spectrum.band_power(partial_hz - reach_hz, partial_hz + reach_hz);
}

std::optional<Tone> read_tone(SoundView sound, std::optional<double> expected_hz) {
  // The partials are then this many bins apart, so their main lobes are well clear of one another.
  constexpr double window_periods = 20;
  // For high notes, it keeps the bins narrow enough to leave most noise out.
  constexpr double shortest_window_s = 0.1;
  // The first ones hold nearly all the power. Higher ones add noise, and a string's run sharp.
  constexpr int weighed_partials = 16;
  // The second pass has its bands centred on what the first found.
  constexpr int passes = 2;
  const std::optional<PitchEstimate> pitch =
      mean_power(sound.samples) > silent_power ? estimate_pitch(sound, expected_hz) : std::nullopt;
  if (!pitch) {
    return std::nullopt;
  }
  Tone tone{power_spectrum(sound, std::max(window_periods / pitch->hz, shortest_window_s),
                           Window::blackman_harris),
            pitch->hz};
  for (int pass = 0; pass < passes; ++pass) {
    double moment = 0;
    double weight = 0;
    for (int number = 1;
         number <= weighed_partials && (number + 0.5) * tone.hz < tone.spectrum.top_hz();
         ++number) {
      const double hz = number * tone.hz;
      const double power = tone.power_near(hz);
      const double reach_hz = half_band_hz(tone, hz);
      moment += power > 0
                    ? power * number * tone.spectrum.band_centre_hz(hz - reach_hz, hz + reach_hz)
                    : 0;
      weight += power * number * number;
    }
    tone.hz = weight > 0 ? moment / weight : tone.hz;
  }
  return tone;
}

}  // namespace fuelle
