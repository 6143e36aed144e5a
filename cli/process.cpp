#include <algorithm>

#include <fmt/core.h>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/midi_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/render/processor.h"
#include "patch_options.h"

namespace fuelle {
namespace {

struct ProcessArguments {
  Path audio;
  Path output;
  PatchFiles files;
  std::optional<Path> control;
  std::optional<Path> sent;
};

int process_command(const ProcessArguments& arguments, Terminal& terminal) {
  for (const Path& output : {arguments.output, arguments.sent.value_or(arguments.output)}) {
    refuse_overwriting(arguments.audio, arguments.files, output);
    refuse_overwriting(arguments.control.value_or(arguments.audio), output);
  }
  const Patch patch = load_patch(arguments.files, terminal);
  require_input(patch);
  AudioReader reader(arguments.audio);
  EffectStream stream(patch, reader.rate_hz(),
                      arguments.control ? read_midi_file(*arguments.control) : Score());
  AudioWriter writer(arguments.output, reader.rate_hz(), 2, SampleFormat::float32);

  const Progress progress = terminal.progress();
  const auto second = static_cast<std::size_t>(reader.rate_hz());
  std::size_t frames = 0;
  double peak = 0;
  for (Sound piece; !(piece = reader.read_mono(second)).samples.empty();
       frames += piece.samples.size()) {
    progress("Processing", frames / second, reader.frames() / second + 1);
    const Audio output = stream.process(piece.samples);
    peak = std::max(peak, peak_level(output.channels[0]));
    writer.write(output);
  }
  writer.commit();
  if (arguments.sent) {
    write_bytes(*arguments.sent, encode_midi_file(stream.take_sent()));
  }

  const double seconds = static_cast<double>(frames) / reader.rate_hz();
  terminal.say(fmt::format("Wrote {:.1f} s to {}, peaking at {:.1f} dBFS.", seconds,
                           display_name(arguments.output), db_from_gain(peak)));
  terminal.document({{"output", display_name(arguments.output)},
                     {"duration_s", seconds},
                     {"rate_hz", reader.rate_hz()},
                     {"peak_dbfs", db_from_gain(peak)}});
  return 0;
}

}  // namespace

void add_process_command(Commands& commands) {
  auto [command, arguments] = commands.add(
      "process", "Run a recording through an engine, as a board would",
      "fuelle process riff.wav --engine whammy --set semitones=-1 -o lower.wav", process_command);
  arguments.files.engine = "whammy";
  command.add_option("AUDIO", arguments.audio, "The mean of its channels is the input")->required();
  command
      .add_option("-o,--output", arguments.output,
                  "Stereo 32-bit float, as long as the input, with the engine's delay")
      ->required();
  add_patch_options(command, arguments.files);
  command.add_option("--midi", arguments.control, "Pitch bends and controllers to play along");
  command.add_option("--midi-out", arguments.sent, "Also write what the engine sends");
}

}  // namespace fuelle
