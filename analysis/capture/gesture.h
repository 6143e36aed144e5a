// How a take was played: when the key was down, and what the bellows did.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuelle/analysis/bank/bank.h"
#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/capture/take.h"
#include "fuelle/analysis/dsp/harmonics.h"

namespace fuelle {

struct Gesture {
  TimeSpan key_down;
  // Past the attack and before the release, where pressure alone decides the sound.
  TimeSpan settled;
  std::optional<TimeSpan> attack;
  std::optional<TimeSpan> release;
  // Its size, without sign or offset.
  PressureCurve pressure;
  // If not, level stands in for it.
  bool pressure_measured = false;
  // As the pressure's sign says.
  Direction direction = Direction::unknown;
  // Whether the level or pressure moves enough to show how the reed follows it.
  bool swells = false;
};

// Where no pressure was measured, `pressure` is left for stand_in_for_pressure.
Gesture find_gesture(const Take& take, const Harmonics& harmonics,
                     std::vector<std::string>& warnings);

// `powers` are the reeds' own, without their beating, on the frames of `track`.
void stand_in_for_pressure(Gesture& gesture, const PitchTrack& track,
                           const std::vector<double>& powers);

// Settings under which the bandoneon engine plays a replay as the take was played.
std::vector<std::string> replay_settings();
// The gesture as MIDI for the reed's key, at the take's own times.
Score replay(const Gesture& gesture, const synth::ReedLabel& reed);

}  // namespace fuelle
