#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "commands.h"
#include "fuelle/analysis/base/interrupt.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/rigs/live/player.h"
#include "patch_options.h"

namespace fuelle {
namespace {

struct PlayArguments {
  PatchFiles files;
  PlayerSetup setup;
  double seconds = HUGE_VAL;
};

int play_command(const PlayArguments& arguments, Terminal& terminal) {
  PlayerSetup setup = arguments.setup;
  setup.patch = load_patch(arguments.files, terminal);
  PlayerStatus whole;
  play_live(setup, [&](const PlayerStatus& status) {
    if (whole.seconds == 0 && status.seconds > 0) {
      terminal.note(fmt::format("Playing the {}. Ctrl-C stops it.", setup.patch.engine->name));
      if (!status.is_real_time) {
        terminal.warn(
            "real-time priority was refused, so the sound may break up; raise your `rtprio` limit, "
            "or --block-frames");
      }
    }
    whole = {status.seconds, std::max(whole.peak_load_percent, status.peak_load_percent),
             status.underruns};
    terminal.status(fmt::format("Load {:.0f} %, {}", status.peak_load_percent,
                                counted(status.underruns, "underrun")));
    return status.seconds < arguments.seconds && !is_stop_requested();
  });
  terminal.say(fmt::format("Played for {:.1f} s, with {} and a peak load of {:.0f} %.",
                           whole.seconds, counted(whole.underruns, "underrun"),
                           whole.peak_load_percent));
  terminal.document({{"duration_s", whole.seconds},
                     {"underruns", whole.underruns},
                     {"peak_load_percent", whole.peak_load_percent}});
  return 0;
}

}  // namespace

void add_play_command(Commands& commands) {
  auto [command, arguments] = commands.add(
      "play", "Play an engine live, on a sound card",
      "fuelle play --engine organ --midi Keystation --set drawbars=888800000", play_command);
  PlayerSetup& setup = arguments.setup;
  add_patch_options(command, arguments.files);
  command.add_option("--device", setup.output_device, "Part of a name that `fuelle devices` lists");
  command.add_option("--input-device", setup.input_device,
                     "If it is another, for engines that listen");
  command.add_option("--rate", setup.rate_hz, "In Hz")->capture_default_str();
  command.add_option("--block-frames", setup.block_frames)
      ->check(CLI::Range(16, 8192))
      ->capture_default_str();
  CLI::Option* midi = command.add_option("--midi", setup.midi_port,
                                         "A port to listen to; without it, connect to fuelle-play");
  command.add_option("--serial", setup.serial_port, "Take MIDI from this serial port")
      ->excludes(midi);
  command.add_option("--baud", setup.baud, "Of the serial port")
      ->check(CLI::Range(2400, 12000000))
      ->capture_default_str();
  command.add_option("--bar", setup.bar_port,
                     "The serial port of a whammy bar that sends four-byte packets");
  command.add_option("--seconds", arguments.seconds, "Stop after this long");
}

}  // namespace fuelle
