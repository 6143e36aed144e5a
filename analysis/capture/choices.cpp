#include "fuelle/analysis/capture/choices.h"

#include <algorithm>
#include <array>

namespace fuelle {
namespace {

// In the order of BreakpointRule.
constexpr std::array<std::string_view, 3> rule_names = {"best", "centroid", "optimal"};

}  // namespace

Option concert_pitch_option(double& a4_hz) {
  return {.key = "a4_hz",
          .flag = "--a4",
          .value = &a4_hz,
          .help = "The pitch of A4 in Hz, for checking notes",
          .bounds = Bounds{392, 494}};
}

std::vector<Option> TakeChoices::options() {
  constexpr Bounds channels = {1, 1024};
  return {
      {.key = "channel",
       .flag = "--channel",
       .value = &channel,
       .help = "The microphone's channel, from 1; without it, the channel is detected",
       .bounds = channels},
      {.key = "pressure_channel",
       .flag = "--pressure-channel",
       .value = &pressure_channel,
       .help = "A DC-coupled channel that carries pressure, from 1",
       .bounds = channels,
       .needs = "pressure_scale_pa"},
      {.key = "pressure_scale_pa",
       .flag = "--pressure-scale",
       .value = &pressure_scale_pa,
       .help = "The pressure in Pa at the full scale of that channel",
       .bounds = Bounds{-1e6, 1e6}},
      {.key = "eq",
       .flag = "--eq",
       .value = &equaliser,
       .help = "A table of Hz and dB that corrects the microphone"},
      concert_pitch_option(a4_hz),
  };
}

RecordingSetup TakeChoices::setup() const {
  RecordingSetup setup{.a4_hz = a4_hz};
  if (channel) {
    setup.microphone_channel = *channel - 1;
  }
  if (pressure_channel && pressure_scale_pa) {
    setup.pressure_channel = {static_cast<std::size_t>(*pressure_channel - 1), *pressure_scale_pa};
  }
  if (equaliser) {
    setup.equaliser = read_equaliser(*equaliser);
  }
  return setup;
}

std::vector<Option> CaptureChoices::options() {
  std::vector<Option> all = takes.options();
  all.push_back({.key = "breakpoints",
                 .flag = "--breakpoints",
                 .value = &breakpoints,
                 .help = "The rule that chooses a reed's tables",
                 .choices = {rule_names.begin(), rule_names.end()}});
  all.push_back({.key = "breakpoint_error_db",
                 .flag = "--breakpoint-error",
                 .value = &breakpoint_error_db,
                 .help = "The largest error in dB that the optimal rule may leave",
                 .bounds = Bounds{0, 20}});
  all.push_back({.key = "most_breakpoints",
                 .flag = "--most-breakpoints",
                 .value = &most_breakpoints,
                 .help = "The most tables that the optimal rule may use for a reed",
                 .bounds = Bounds{1, synth::max_reed_breakpoints}});
  return all;
}

CaptureOptions CaptureChoices::setup() const {
  const auto rule = std::ranges::find(rule_names, breakpoints) - rule_names.begin();
  return {.recording = takes.setup(),
          .rule = static_cast<BreakpointRule>(rule),
          .breakpoint_error_db = breakpoint_error_db,
          .most_breakpoints = static_cast<std::size_t>(most_breakpoints)};
}

}  // namespace fuelle
