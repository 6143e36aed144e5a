// One take, read from disk: the microphone's sound, and pressure on the same clock.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/capture/equaliser.h"
#include "fuelle/analysis/capture/pressure_log.h"
#include "fuelle/analysis/capture/take_list.h"

namespace fuelle {

// A DC-coupled channel that carries bellows pressure.
struct PressureChannel {
  std::size_t index = 0;
  double full_scale_pa = 0;
};

// How a set was recorded. Channels count from 0.
struct RecordingSetup {
  // If not given, the loudest that carries neither pulses nor pressure.
  std::optional<std::size_t> microphone_channel;
  std::optional<PressureChannel> pressure_channel;
  Equaliser equaliser;
  // The tuning against which notes are named.
  double a4_hz = 440;
};

struct Take {
  Sound sound;
  // As recorded, before the equaliser.
  double peak = 0;
  std::size_t clipped_samples = 0;
  // Signed, and with the sensors' offset still in it.
  std::optional<PressureCurve> pressure;
  // Two sensors that were never equalised, or one that reads the atmosphere too.
  bool pressure_has_offset = false;
  std::vector<std::string> warnings;
};

Take assemble_take(Audio audio, std::optional<PressureLog> log, const RecordingSetup& setup);
Take load_take(const TakeFile& file, const RecordingSetup& setup);

}  // namespace fuelle
