#include "fuelle/analysis/capture/capture.h"

#include <fmt/core.h>

#include "commands.h"
#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/report/capture_report.h"
#include "printing.h"

namespace fuelle {
namespace {

struct CaptureArguments {
  Path folder;
  Path bank;
  std::optional<Path> report;
  std::optional<Path> equaliser;
  std::optional<Path> key_sounds;
  std::size_t channel = 0;
  std::size_t pressure_channel = 0;
  double pressure_scale_pa = 0;
  std::string rule = "best";
  CaptureOptions options;
};

CaptureOptions options_of(const CaptureArguments& arguments) {
  CaptureOptions options = arguments.options;
  options.rule =
      arguments.rule == "best"
          ? BreakpointRule::best
          : (arguments.rule == "optimal" ? BreakpointRule::optimal : BreakpointRule::centroid);
  if (arguments.channel > 0) {
    options.recording.microphone_channel = arguments.channel - 1;
  }
  if (arguments.pressure_channel > 0) {
    options.recording.pressure_channel = {arguments.pressure_channel - 1,
                                          arguments.pressure_scale_pa};
  }
  if (arguments.equaliser) {
    options.recording.equaliser = read_equaliser(*arguments.equaliser);
  }
  return options;
}

void protect_recordings(const TakeList& list, const CaptureArguments& arguments) {
  if (is_audio_file(arguments.bank)) {
    throw InputError("{}: a bank is no audio file; give it a name such as instrument.bank",
                     display_name(arguments.bank));
  }
  for (const TakeFile& take : list.takes) {
    refuse_overwriting(take.audio, arguments.bank);
    refuse_overwriting(take.log.value_or(arguments.folder / "notes.csv"), arguments.bank);
  }
}

int capture_command(const CaptureArguments& arguments, Terminal& terminal) {
  const CaptureOptions options = options_of(arguments);
  const TakeList list = find_takes(arguments.folder);
  protect_recordings(list, arguments);
  const Capture capture =
      capture_and_report(list, display_name(arguments.folder), options,
                         {arguments.key_sounds, arguments.report}, terminal.progress());
  write_bytes(arguments.bank, encode_bank(capture.bank));

  const Json document = describe_capture(capture);
  print_reeds(document["reeds"], terminal);
  print_capture_warnings(capture, terminal);
  terminal.say(fmt::format("\nWrote {} from {} to {}.", counted(capture.bank.reeds.size(), "reed"),
                           counted(capture.takes.size(), "take"), display_name(arguments.bank)));
  terminal.say(arguments.report ? "Report: " + display_name(capture_report_page(*arguments.report))
                                : "Add --report capture.html to see and hear each take.");
  terminal.document(document);
  return 0;
}

}  // namespace

void add_capture_command(Commands& commands) {
  auto [command, arguments] =
      commands.add("capture", "Make a bank from a folder of reed recordings",
                   "fuelle capture my-takes -o my.bank --report capture.html", capture_command);
  command.add_option("FOLDER", arguments.folder, "The takes, with any pressure logs and notes.csv")
      ->required();
  command.add_option("-o,--output", arguments.bank, "The bank to write")->required();
  command.add_option("--report", arguments.report, "Also write this HTML page");
  command.add_option("--eq", arguments.equaliser,
                     "A table of Hz and dB that corrects the microphone");
  command.add_option("--key-sounds", arguments.key_sounds, "A folder of press and release samples");
  command.add_option("--channel", arguments.channel, "The microphone's, from 1; found by itself")
      ->check(CLI::Range(1, 1024));
  CLI::Option* channel = command
                             .add_option("--pressure-channel", arguments.pressure_channel,
                                         "A DC-coupled channel of pressure, from 1")
                             ->check(CLI::Range(1, 1024));
  command
      .add_option("--pressure-scale", arguments.pressure_scale_pa,
                  "Pa at that channel's full scale")
      ->check(CLI::Range(-1e6, 1e6))
      ->needs(channel);
  channel->needs("--pressure-scale");
  CaptureOptions& options = arguments.options;
  command.add_option("--a4", options.recording.a4_hz, "The Hz of A4, for checking names")
      ->check(CLI::Range(392, 494))
      ->capture_default_str();
  command.add_option("--breakpoints", arguments.rule, "How tables are chosen")
      ->check(CLI::IsMember({"best", "centroid", "optimal"}))
      ->capture_default_str();
  command
      .add_option("--breakpoint-error", options.breakpoint_error_db,
                  "The largest error in dB that optimal breakpoints may leave")
      ->check(CLI::Range(0.0, 20.0))
      ->capture_default_str();
  command
      .add_option("--most-breakpoints", options.most_breakpoints,
                  "The most that they may take for it")
      ->check(CLI::Range(1U, synth::max_reed_breakpoints))
      ->capture_default_str();
}

}  // namespace fuelle
