// The Linux port: the device program, live, on a sound card with MIDI from a port or a serial line.
#pragma once

#include "fuelle/analysis/io/options.h"
#include "fuelle/analysis/render/renderer.h"
#include "fuelle/rigs/links/audio_device.h"

namespace fuelle {

struct PlayerSetup {
  Patch patch;
  // Empty for the system's default.
  std::string output_device;
  std::string input_device;
  double rate_hz = 48000;
  int block_frames = 128;
  // With neither, it opens MIDI ports of its own for others to connect to.
  std::string midi_port;
  std::string serial_port;
  int baud = 31250;
  // A whammy bar that sends firmware::SensorPackets.
  std::string bar_port;
  // Without it, playing goes on until it is stopped.
  std::optional<double> duration_s;

  // All but the patch, for the command line and for Python.
  std::vector<Option> options();
};

struct PlayerStatus {
  double seconds = 0;
  double peak_load_percent = 0;
  std::uint32_t underruns = 0;
  bool is_real_time = false;
};

// Calls `go_on` a few times a second, with the peak load since the last call, and stops if it gives
// false. The result has the peak load of the whole time.
PlayerStatus play_live(const PlayerSetup& setup,
                       const std::function<bool(const PlayerStatus&)>& go_on);

Json describe_playing(const PlayerStatus& whole);

}  // namespace fuelle
