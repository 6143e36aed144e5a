#include <array>

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include "commands.h"
#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/report/html.h"
#include "fuelle/rigs/record/recorder.h"
#include "fuelle/rigs/record/session.h"

namespace fuelle {
namespace {

struct RecordArguments {
  RecorderSetup setup;
  int channel = 1;
  int sync_channel = 2;
  std::string hand;
  std::string direction;
  std::vector<std::string> notes;
  std::string reeds = "together";
  int tries = 3;
  bool list = false;
};

std::vector<PlannedTake> plan_of(const RecordArguments& arguments) {
  PlanChoice choice = {parse_hand(arguments.hand).value_or(Hand::unknown),
                       parse_direction(arguments.direction).value_or(Direction::unknown)};
  for (const std::string& name : arguments.notes) {
    const std::optional<int> note = parse_note(name);
    if (!note) {
      throw InputError("\"{}\" is no note; write one such as F#3 or 54", name);
    }
    choice.notes.push_back(*note);
  }
  for (const char* rank : {"fundamental", "octave"}) {
    if (arguments.reeds == rank || arguments.reeds == "separately") {
      choice.ranks.push_back(parse_rank(rank).value_or(Rank::fundamental));
    }
  }
  return plan_takes(choice);
}

bool enter_was_pressed() {
  pollfd input = {STDIN_FILENO, POLLIN, 0};
  std::array<char, 256> line{};
  return isatty(STDIN_FILENO) != 0 && poll(&input, 1, 0) > 0 &&
         read(STDIN_FILENO, line.data(), line.size()) > 0;
}

std::string live_line(const LiveReading& reading, double a4_hz) {
  const auto bar = static_cast<std::size_t>(std::clamp((reading.level_dbfs + 60) / 3, 0.0, 20.0));
  std::string line = fmt::format("  [{:#<{}}{:<{}}] {:>4.0f} dBFS", "", bar, "", 20 - bar,
                                 std::max(reading.level_dbfs, -120.0));
  if (std::isfinite(reading.pressure_pa)) {
    line += fmt::format("  {:>5.0f} Pa", reading.pressure_pa);
  }
  if (std::isfinite(reading.hz)) {
    const double note = note_from_hz(reading.hz * standard_a4_hz / a4_hz);
    line += fmt::format("  {} {:+.0f} cents", note_name(static_cast<int>(std::lround(note))),
                        100 * (note - std::round(note)));
  }
  return line;
}

int record_command(const RecordArguments& arguments, Terminal& terminal) {
  RecorderSetup setup = arguments.setup;
  setup.microphone_channel = arguments.channel - 1;
  setup.sync_channel = arguments.sync_channel - 1;
  const SessionVoice voice = {
      [&](const std::string& line) { terminal.note(line); },
      [&](const std::string& line) { terminal.say(line); },
      [&](const LiveReading& reading) {
        terminal.status(live_line(reading, setup.a4_hz) + (reading.started ? "" : "  Enter skips"));
        return !enter_was_pressed();
      }};
  const Json document =
      record_session({setup, plan_of(arguments), arguments.tries, arguments.list}, voice);
  terminal.say(fmt::format("{} of {} are in {}.", document["recorded"].get<int>(),
                           counted(document["takes"].size(), "take"), display_name(setup.folder)));
  terminal.document(document);
  return 0;
}

}  // namespace

void add_record_command(Commands& commands) {
  auto [command, arguments] = commands.add(
      "record", "Record an instrument note by note, with its bellows pressure",
      "fuelle record -o my-takes --device Scarlett --logger /dev/ttyUSB0", record_command);
  RecorderSetup& setup = arguments.setup;
  command
      .add_option("-o,--output", setup.folder,
                  "The set's folder; takes already there are passed over")
      ->required();
  command.add_option("--device", setup.device,
                     "Part of an audio input's name, as `fuelle devices` lists it");
  command.add_option("--logger", setup.logger_port, "The bellows logger's serial port");
  command.add_option("--channel", arguments.channel, "The microphone's")
      ->check(CLI::Range(1, 256))
      ->capture_default_str();
  command.add_option("--sync-channel", arguments.sync_channel, "The logger's pulses'")
      ->check(CLI::Range(1, 256))
      ->capture_default_str();
  command.add_option("--rate", setup.rate_hz, "In Hz")
      ->check(CLI::Range(8000, 384000))
      ->capture_default_str();
  command.add_option("--hand", arguments.hand, "Only this one")
      ->check(CLI::IsMember({"left", "right"}));
  command.add_option("--direction", arguments.direction, "Only this one")
      ->check(CLI::IsMember({"open", "close"}));
  command
      .add_option("--notes", arguments.notes, "Such as C4,D4,64, in place of the 142-tone layout")
      ->delimiter(',');
  command.add_option("--reeds", arguments.reeds, "Which of a key's reeds sound in a take")
      ->check(CLI::IsMember({"together", "separately", "fundamental", "octave"}))
      ->capture_default_str();
  command.add_flag("--steady{false}", setup.wants_swells, "Steady notes will do");
  command.add_flag("--no-equalise{false}", setup.equalise,
                   "Leave the logger's sensors as they are");
  command.add_option("--a4", setup.a4_hz, "The Hz of A4, for checking notes")
      ->check(CLI::Range(392, 494))
      ->capture_default_str();
  command.add_option("--tries", arguments.tries, "The last is kept even with a flaw")
      ->check(CLI::Range(1, 100))
      ->capture_default_str();
  command.add_option("--wait", setup.wait_s, "Seconds to wait for a note")
      ->check(CLI::Range(1, 86400))
      ->capture_default_str();
  command.add_flag("--list", arguments.list,
                   "Show what is done and what is left, and record nothing");
}

}  // namespace fuelle
