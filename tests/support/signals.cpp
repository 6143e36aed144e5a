#include "support/signals.h"

#include <algorithm>
#include <random>

#include "fuelle/analysis/base/units.h"

namespace fuelle {

Sound silence(double seconds, double rate_hz) {
  return {std::vector<float>(static_cast<std::size_t>(seconds * rate_hz)), rate_hz};
}

void add_tone(Sound& sound, TimeSpan span, double hz, const std::vector<double>& amplitudes,
              double ramp_s) {
  for (std::size_t frame = sound.view().frame_at(span.start_s);
       frame < sound.view().frame_at(span.end_s); ++frame) {
    const double time_s = static_cast<double>(frame) / sound.rate_hz - span.start_s;
    const double ramp = std::clamp(std::min(time_s, span.seconds() - time_s) / ramp_s, 0.0, 1.0);
    const std::complex<double> turn = std::polar(1.0, two_pi * hz * time_s);
    std::complex<double> partial = 1;
    for (std::size_t index = 0;
         index < amplitudes.size() && static_cast<double>(index + 1) * hz < 0.45 * sound.rate_hz;
         ++index) {
      partial *= turn;
      sound.samples[frame] += static_cast<float>(ramp * amplitudes[index] * partial.imag());
    }
  }
}

void add_noise(Sound& sound, double dbfs, std::uint32_t seed) {
  std::mt19937 random(seed);
  std::normal_distribution<float> noise(0, static_cast<float>(gain_from_db(dbfs)));
  for (float& sample : sound.samples) {
    sample += noise(random);
  }
}

std::vector<double> sawtooth(int partials) {
  std::vector<double> amplitudes;
  for (int number = 1; number <= partials; ++number) {
    amplitudes.push_back(0.05 / number);
  }
  return amplitudes;
}

std::complex<double> phasor_of(SoundView sound, double hz) {
  const auto count = static_cast<double>(sound.samples.size());
  const std::complex<double> step = std::polar(1.0, -two_pi * hz / sound.rate_hz);
  const std::complex<double> window_step = std::polar(1.0, two_pi / count);
  std::complex<double> turn = 1;
  std::complex<double> window = 1;
  std::complex<double> sum;
  for (const double sample : sound.samples) {
    sum += sample * (1 - window.real()) * turn;
    turn *= step;
    window *= window_step;
  }
  return 2.0 * sum / count;
}

double tone_db(SoundView sound, double hz) {
  return db_from_gain(std::abs(phasor_of(sound, hz)));
}

double pitch_near(SoundView sound, double hz) {
  double step = 0.5 / sound.seconds();
  for (int reach = static_cast<int>(0.035 * hz / step) + 1; step > 1e-6 * hz; reach = 1) {
    std::pair<double, double> best;
    for (int index = -reach; index <= reach; ++index) {
      best = std::max(best, {std::abs(phasor_of(sound, hz + index * step)), hz + index * step});
    }
    hz = best.second;
    step /= 2;
  }
  return hz;
}

double level_db(SoundView sound) {
  return db_from_power(mean_power(sound.samples));
}

double brightness_db(SoundView sound) {
  std::vector<float> steps(sound.samples.size() - 1);
  std::ranges::transform(sound.samples.subspan(1), sound.samples, steps.begin(), std::minus());
  return level_db({steps, sound.rate_hz}) - level_db(sound);
}

}  // namespace fuelle
