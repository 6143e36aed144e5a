// A synthetic free reed whose truth is known. It adds up partials sample by sample, and shares no
// code with the wavetable engine that it is used to test.
#pragma once

#include <cstdint>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/capture/pressure_log.h"

namespace fuelle {

struct ReedModel {
  // At zero pressure.
  double hz = 440;
  double cents_per_kpa = 0;
  // At 1.5 kPa.
  double rms = 0.1;
  // From 10 % to 90 % of the level.
  double rise_s = 0.03;
  double fall_s = 0.04;
  // Against the reed. The wind is white noise through a one-pole low-pass.
  double wind_db = -40;
  double wind_corner_hz = 1500;
  // Gives each reed its own small colouring.
  std::uint32_t seed = 0;
};

// A bandoneon's reed for that sounding note, tuned to A442.
ReedModel typical_reed(double note, std::uint32_t seed = 0);

double partial_amplitude(const ReedModel& reed, int number, double pressure_pa);

struct Blowing {
  // Its sign does not matter.
  PressureCurve pressure;
  TimeSpan key_down;
  double seconds = 0;
};

// From rest: the key goes down at a moderate pressure, which then swells to `peak_pa` and dies
// away.
Blowing swell(double seconds, double peak_pa);
Blowing steady(double seconds, double pressure_pa);

Sound blow(const ReedModel& reed, const Blowing& blowing, double rate_hz = 48000);

// Adds `more` to `sound`, as far as both go.
void mix_into(Sound& sound, SoundView more);

}  // namespace fuelle
