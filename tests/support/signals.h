// Plain signals and plain readings, which share nothing with the code under test.
#pragma once

#include <complex>
#include <vector>

#include "fuelle/analysis/base/score.h"

namespace fuelle {

constexpr double test_rate_hz = 48000;

Sound silence(double seconds, double rate_hz = test_rate_hz);
// Partial n has amplitudes[n - 1]. Both ends are linear ramps of `ramp_s`.
void add_tone(Sound& sound, TimeSpan span, double hz, const std::vector<double>& amplitudes,
              double ramp_s = 0.003);
void add_noise(Sound& sound, double dbfs, std::uint32_t seed = 1);
// 0.05, 0.025, 0.017...
std::vector<double> sawtooth(int partials = 12);

// Through a Hann window over the whole sound: the peak amplitude at `hz`, and the phase at its
// start.
std::complex<double> phasor_of(SoundView sound, double hz);
double tone_db(SoundView sound, double hz);
// The frequency of the strongest tone within 60 cents of `hz`.
double pitch_near(SoundView sound, double hz);
double level_db(SoundView sound);
// The power of the steps between samples, against the sound's own: higher is brighter.
double brightness_db(SoundView sound);

}  // namespace fuelle
