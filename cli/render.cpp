// `render` and `engines`.
#include <fmt/core.h>

#include "commands.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/midi_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/render/renderer.h"
#include "patch_options.h"

namespace fuelle {
namespace {

struct RenderArguments {
  Path score;
  Path output;
  PatchFiles files;
  int rate_hz = 48000;
};

int render_command(const RenderArguments& arguments, Terminal& terminal) {
  const Score score = read_midi_file(arguments.score);
  refuse_overwriting(arguments.score, arguments.files, arguments.output);
  const Patch patch = load_patch(arguments.files, terminal);

  Renderer renderer(patch, arguments.rate_hz);
  AudioWriter writer(arguments.output, arguments.rate_hz, 2, SampleFormat::float32);
  const Progress progress = terminal.progress();
  double seconds = 0;
  double peak = 0;
  renderer.render(score, [&](const Audio& piece) {
    writer.write(piece);
    peak = std::max({peak, peak_level(piece.channels[0]), peak_level(piece.channels[1])});
    const double before_s = std::exchange(seconds, seconds + piece.channel(0).seconds());
    if (std::floor(seconds) > std::floor(before_s)) {
      progress("Rendering", static_cast<std::size_t>(std::min(seconds, score.seconds)),
               static_cast<std::size_t>(score.seconds));
    }
  });
  writer.commit();
  if (peak > 1) {
    terminal.warn(fmt::format("it peaks {:.1f} dB over full scale; lower it with --set gain=...",
                              db_from_gain(peak)));
  }
  const std::size_t notes = score.notes().size();
  terminal.say(fmt::format("Wrote {} notes in {:.1f} s to {}, peaking at {:.1f} dBFS.", notes,
                           seconds, display_name(arguments.output), db_from_gain(peak)));
  terminal.document({{"output", display_name(arguments.output)},
                     {"notes", notes},
                     {"duration_s", seconds},
                     {"rate_hz", arguments.rate_hz},
                     {"peak_dbfs", db_from_gain(peak)}});
  return 0;
}

int engines_command(const std::string& name, Terminal& terminal) {
  Json engines = Json::array();
  for (const synth::EngineType* engine : synth::engine_types()) {
    if (!name.empty() && engine != &engine_named(name)) {
      continue;
    }
    engines.push_back(describe_engine(*engine));
    terminal.say(fmt::format("{}: {}", engine->name, engine->summary));
    for (const synth::Parameter& parameter : engine->parameters) {
      const bool controlled = parameter.controller != synth::no_controller;
      terminal.say(fmt::format(
          "  {:<28}  {}{}\n  {:<28}  {}",
          fmt::format("{}={}", parameter.name, parameter_text(parameter, parameter.initial)),
          parameter_range(parameter),
          controlled ? fmt::format(", controller {}", parameter.controller) : "", "",
          parameter.help));
    }
  }
  terminal.document({{"engines", engines}});
  return 0;
}

}  // namespace

void add_render_commands(Commands& commands) {
  auto [command, arguments] =
      commands.add("render", "Play a MIDI file through an engine into a WAV",
                   "fuelle render tango.mid --engine bandoneon --bank my.bank --set "
                   "preset=accordion -o tango.wav",
                   render_command);
  command.add_option("SCORE", arguments.score, "A Standard MIDI File")->required();
  command.add_option("-o,--output", arguments.output, "Stereo 32-bit float WAV, or 24-bit FLAC")
      ->required();
  add_patch_options(command, arguments.files);
  command.add_option("--rate", arguments.rate_hz, "In Hz")->capture_default_str();

  auto [engines, name] = commands.add("engines", "List the engines and their parameters",
                                      "fuelle engines bandoneon", engines_command);
  engines.add_option("ENGINE", name, "Only this one");
}

}  // namespace fuelle
