#include "fuelle/datasets/reed_model.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>

namespace fuelle {
namespace {

constexpr double model_turn = 2 * std::numbers::pi;
constexpr double model_full_pa = 1500;
constexpr double model_top_hz = 16000;
constexpr std::size_t model_block = 64;

// From 0 to 1. The standard distributions differ between libraries.
double uniform(std::minstd_rand& random) {
  return static_cast<double>(random()) / static_cast<double>(std::minstd_rand::max());
}

// The air passes the tongue twice a cycle, on its way through the frame and back. The flow is
// therefore two pulses, whose spacing puts a ripple on the partials.
std::complex<double> flow_partial(const ReedModel& reed, int number) {
  const double spacing = 0.36 + 0.1 * std::fmod(0.618034 * reed.seed, 1.0);
  const double ripple = number == 1 ? 0.1 : 0.55;
  // Each pulse is smeared, as by the reed's chamber, so the waveform is no needle.
  const double smear = 0.05 * number * std::sqrt(number * reed.hz / 1000);
  return (1.0 + ripple * std::polar(1.0, -model_turn * spacing * number)) *
         std::polar(1.0, -model_turn * smear);
}

// What the case and the grille let through.
double body_gain(double hz) {
  const double radiation = 1 / std::sqrt(1 + std::pow(170 / hz, 6));
  const double chamber = 1 / std::sqrt(1 + std::pow(hz / 620, 6));
  const double grille =
      0.16 / std::sqrt(1 + std::pow(hz / 2200, 2)) / std::sqrt(1 + std::pow(hz / 6000, 8));
  return radiation * (chamber + grille);
}

// Harder blowing shuts the slot more sharply, which raises the high partials.
double brightness_gain(const ReedModel& reed, int number, double pressure_pa) {
  const double softness = 1 - std::min(pressure_pa / model_full_pa, 1.3);
  return std::exp(-softness * std::min((number - 1) * reed.hz / 3000, 1.8));
}

double level_at(double pressure_pa) {
  return std::pow(pressure_pa / model_full_pa, 0.8);
}

// At full pressure, from partial 1.
std::vector<std::complex<double>> loud_partials(const ReedModel& reed) {
  std::vector<std::complex<double>> partials;
  double power = 0;
  for (int number = 1; number * reed.hz < model_top_hz; ++number) {
    // A small reed's fundamental carries, whatever the body does to it.
    const double gain = number == 1 && reed.hz > 400 ? std::max(body_gain(reed.hz), 0.9)
                                                     : body_gain(number * reed.hz);
    power += std::norm(partials.emplace_back(gain * flow_partial(reed, number))) / 2;
  }
  for (std::complex<double>& partial : partials) {
    partial *= reed.rms / std::sqrt(power);
  }
  return partials;
}

// A raised cosine, which spends 59 % of its time between 10 % and 90 %.
double ramp(double elapsed_s, double rise_s) {
  return 0.5 - 0.5 * std::cos(std::numbers::pi * std::clamp(elapsed_s * 0.5903 / rise_s, 0.0, 1.0));
}

double pallet_at(const ReedModel& reed, const Blowing& blowing, double time_s) {
  return ramp(time_s - blowing.key_down.start_s, reed.rise_s) *
         (1 - ramp(time_s - blowing.key_down.end_s, reed.fall_s));
}

using Block = std::array<float, model_block>;

// The sum over k of partials[k] z^(k + 1), by Horner's rule, for a block of phases z at once.
Block sum_partials(std::span<const std::complex<float>> partials, const Block& cosines,
                   const Block& sines) {
  Block real{};
  Block imaginary{};
  for (auto partial = partials.rbegin(); partial != partials.rend(); ++partial) {
    for (std::size_t frame = 0; frame < model_block; ++frame) {
      const float x = real[frame] + partial->real();
      const float y = imaginary[frame] + partial->imag();
      real[frame] = x * cosines[frame] - y * sines[frame];
      imaginary[frame] = x * sines[frame] + y * cosines[frame];
    }
  }
  return real;
}

Blowing blowing_through(const PressureCurve& corners, TimeSpan key_down) {
  Blowing blowing{.key_down = key_down, .seconds = corners.times_s.back()};
  for (int step = 0; step * 0.002 <= blowing.seconds; ++step) {
    blowing.pressure.times_s.push_back(step * 0.002);
    blowing.pressure.pressures_pa.push_back(corners.at(step * 0.002));
  }
  // An arm has mass.
  blowing.pressure.pressures_pa = moving_mean(moving_mean(blowing.pressure.pressures_pa, 20), 20);
  return blowing;
}

}  // namespace

ReedModel typical_reed(double note, std::uint32_t seed) {
  std::minstd_rand random(seed * 7919 + 104729);
  random.discard(3);
  const double cents = 100 * (note - 69) + 3 * (uniform(random) - 0.5);
  return {.hz = 442 * std::exp2(cents / 1200),
          .cents_per_kpa = 4 - 22 * std::exp2((38 - note) / 20) + uniform(random) - 0.5,
          .rise_s = 0.05 * std::exp2((36 - note) / 28),
          .fall_s = 0.06 * std::exp2((36 - note) / 36),
          .seed = seed};
}

double partial_amplitude(const ReedModel& reed, int number, double pressure_pa) {
  return std::abs(loud_partials(reed).at(static_cast<std::size_t>(number - 1))) *
         level_at(pressure_pa) * brightness_gain(reed, number, pressure_pa);
}

Blowing swell(double seconds, double peak_pa) {
  const double top_s = 0.9 + (seconds - 1.6) * 0.45;
  return blowing_through(
      {{0, 0.3, 0.4, 0.9, top_s, seconds - 0.7, seconds - 0.4, seconds - 0.35, seconds},
       {0, 0, peak_pa / 4, peak_pa / 4, peak_pa, peak_pa / 14, peak_pa / 14, 0, 0}},
      {0.55, seconds - 0.6});
}

Blowing steady(double seconds, double pressure_pa) {
  return blowing_through({{0, 0.25, 0.3, seconds - 0.25, seconds - 0.2, seconds},
                          {0, 0, pressure_pa, pressure_pa, 0, 0}},
                         {0.45, seconds - 0.5});
}

Sound blow(const ReedModel& reed, const Blowing& blowing, double rate_hz) {
  std::vector<std::complex<double>> loud = loud_partials(reed);
  loud.resize(std::min(loud.size(), static_cast<std::size_t>(0.47 * rate_hz / reed.hz)));
  std::vector<std::complex<float>> partials(loud.size());
  std::minstd_rand random(reed.seed + 1);
  const double pole = std::exp(-model_turn * reed.wind_corner_hz / rate_hz);
  const double wind_gain =
      reed.rms * std::pow(10, reed.wind_db / 20) * std::sqrt(12 * (1 - pole * pole));
  double wind = 0;
  std::complex<double> phase = std::polar(1.0, static_cast<double>(reed.seed));
  const auto frames = static_cast<std::size_t>(blowing.seconds * rate_hz);
  Sound sound{std::vector<float>(frames + model_block), rate_hz};
  const auto level = [&](std::size_t frame) {
    const double time_s = static_cast<double>(frame) / rate_hz;
    return pallet_at(reed, blowing, time_s) * level_at(std::abs(blowing.pressure.at(time_s)));
  };
  for (std::size_t first = 0; first < frames; first += model_block) {
    const double first_level = level(first);
    const double level_step = (level(first + model_block) - first_level) / model_block;
    if (first_level == 0 && level_step == 0) {
      continue;
    }
    const double pressure_pa =
        std::abs(blowing.pressure.at((static_cast<double>(first) + model_block / 2.0) / rate_hz));
    for (std::size_t index = 0; index < loud.size(); ++index) {
      partials[index] = std::complex<float>(
          loud[index] * brightness_gain(reed, static_cast<int>(index) + 1, pressure_pa));
    }
    const std::complex<double> step = std::polar(
        1.0, model_turn * reed.hz * std::exp2(reed.cents_per_kpa * pressure_pa / 1.2e6) / rate_hz);
    Block cosines{};
    Block sines{};
    for (std::size_t frame = 0; frame < model_block; ++frame, phase *= step) {
      cosines[frame] = static_cast<float>(phase.real());
      sines[frame] = static_cast<float>(phase.imag());
    }
    const Block tone = sum_partials(partials, cosines, sines);
    for (std::size_t frame = 0; frame < model_block; ++frame) {
      wind = pole * wind + uniform(random) - 0.5;
      sound.samples[first + frame] =
          static_cast<float>((first_level + level_step * static_cast<double>(frame)) *
                             (tone[frame] + wind_gain * wind));
    }
  }
  sound.samples.resize(frames);
  return sound;
}

void mix_into(Sound& sound, SoundView more) {
  for (std::size_t frame = 0; frame < std::min(sound.samples.size(), more.samples.size());
       ++frame) {
    sound.samples[frame] += more.samples[frame];
  }
}

}  // namespace fuelle
