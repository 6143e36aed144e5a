// `measure`: the meters, on a recording made anywhere.
#include <fmt/core.h>

#include "commands.h"
#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/midi_file.h"
#include "fuelle/analysis/io/table.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/rigs/report/run_report.h"
#include "fuelle/rigs/run/file_meters.h"
#include "fuelle/rigs/run/result.h"

namespace fuelle {
namespace {

struct MeasureArguments {
  const FileMeter* meter = nullptr;
  Path recording;
  std::optional<Path> midi;
  std::optional<Path> reference;
  double a4_hz = standard_a4_hz;
  std::size_t channel = 0;
  std::vector<std::string> maxima;
  std::vector<std::string> minima;
  std::optional<Path> report;
};

std::vector<Limit> limits_of(const MeasureArguments& arguments) {
  std::vector<Limit> limits;
  for (const bool is_maximum : {true, false}) {
    for (const std::string& text : is_maximum ? arguments.maxima : arguments.minima) {
      const std::size_t equals = text.find('=');
      const std::optional<double> bound =
          equals == std::string::npos ? std::nullopt : parse_number(text.substr(equals + 1));
      if (!bound) {
        throw InputError("\"{}\" is no limit; write FIGURE=NUMBER, such as {}=3", text,
                         arguments.meter->meter->figures[0].path);
      }
      limits.push_back(
          {&figure_named(*arguments.meter->meter, text.substr(0, equals)), is_maximum, *bound});
    }
  }
  return with_own_limits(std::move(limits), *arguments.meter->meter);
}

int measure_command(const MeasureArguments& arguments, Terminal& terminal) {
  const std::vector<Limit> limits = limits_of(arguments);
  MeasuredSounds sounds{.a4_hz = arguments.a4_hz};
  if (arguments.midi) {
    sounds.notes = notes_played(read_midi_file(*arguments.midi), display_name(*arguments.midi));
  }
  if (arguments.reference) {
    sounds.reference = read_mono(*arguments.reference);
  }
  const std::optional<std::size_t> channel =
      arguments.channel > 0 ? std::optional(arguments.channel - 1) : std::nullopt;
  CheckResult check{.name = arguments.meter->meter->name,
                    .meter = arguments.meter->meter,
                    .measurement = measure_file(*arguments.meter, arguments.recording, channel,
                                                std::move(sounds), terminal.progress())};
  check.verdicts = judge(limits, check.measurement);
  check.outcome = outcome_of(check.measurement, check.verdicts);

  std::vector<TextRow> rows;
  for (const Figure& figure : check.meter->figures) {
    rows.push_back({figure.label, figure.text(figure_at(check.measurement.values, figure.path))});
  }
  for (const Json& dropout : check.measurement.values.value("dropouts", Json::array())) {
    rows.push_back(
        {fmt::format("  at {:.4f} s", number_or_nan(dropout["time_s"])), dropout["kind"]});
  }
  if (check.measurement.measured) {
    terminal.table(rows);
    terminal.say(check.measurement.remark);
  }
  for (const std::string& complaint : check.complaints()) {
    terminal.note(fmt::format("{}: {}", outcome_name(check.outcome), complaint));
  }
  if (arguments.report) {
    refuse_overwriting(arguments.recording, *arguments.report);
    write_text(*arguments.report, run_report({.job = check.name,
                                              .board = display_name(arguments.recording),
                                              .basis = "from a recording",
                                              .checks = {check}}));
  }
  Json document = check.measurement.values;
  document.update({{"outcome", outcome_name(check.outcome)},
                   {"remark", check.measurement.remark},
                   {"limits", describe_verdicts(check.verdicts)}});
  terminal.document(document);
  return exit_status(check.outcome);
}

}  // namespace

void add_measure_commands(Commands& commands) {
  Commands group = commands.group("measure", "Run one meter on a recording",
                                  "fuelle measure latency board.wav --midi played.mid");
  for (const FileMeter& meter : file_meters()) {
    const std::string example =
        fmt::format("fuelle measure {} board.wav{}{}", meter.meter->name,
                    meter.midi == Use::required ? " --midi played.mid" : "",
                    meter.reference == Use::required ? " --reference good.wav" : "");
    auto [command, arguments] =
        group.add(meter.meter->name, meter.meter->summary, example, measure_command);
    arguments.meter = &meter;
    command.add_option("RECORDING", arguments.recording, "Any audio file")->required();
    if (meter.midi != Use::none) {
      command
          .add_option("--midi", arguments.midi, "What was played; its times are the recording's")
          ->required(meter.midi == Use::required);
    }
    if (meter.reference != Use::none) {
      command.add_option("--reference", arguments.reference, meter.reference_help)
          ->required(meter.reference == Use::required);
    }
    if (meter.meter->name == "tuning") {
      command.add_option("--a4", arguments.a4_hz, "The Hz of A4")
          ->check(CLI::Range(200, 900))
          ->capture_default_str();
    }
    command.add_option("--channel", arguments.channel, "From 1; without it, the mean of all")
        ->check(CLI::Range(1, 1024));
    command
        .add_option("--max", arguments.maxima,
                    "A limit, such as " + meter.meter->figures[0].path + "=3")
        ->allow_extra_args(false);
    command.add_option("--min", arguments.minima, "The same, from below")->allow_extra_args(false);
    command.add_option("--report", arguments.report, "Also write this HTML page");
  }
}

}  // namespace fuelle
