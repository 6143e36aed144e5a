#include "fuelle/analysis/measure/recording.h"

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/measure/purity.h"

namespace fuelle {
namespace {

bool is_clipped_at_full_scale(SoundView recording) {
  // Within 0.1 dB, since a converter's limit may lie a little under 1.
  constexpr double full_scale_share = 0.99;
  return peak_level(recording.samples) > full_scale_share &&
         figure_at(measure_clipping(recording).values, "clipped_samples") > 0;
}

}  // namespace

std::vector<ScoreNote> notes_played(const Score& score, const std::string& source) {
  std::vector<ScoreNote> notes = score.notes();
  if (notes.empty()) {
    throw InputError("{}: it has no notes; give the MIDI that was played", source);
  }
  return notes;
}

Measurement measure_sounds(const Meter& meter, const MeasuredSounds& sounds) {
  // One cycle of the lowest audible tone.
  constexpr double shortest_s = 0.05;
  const RecordingMethod& method = meter.on_recording;
  if ((method.score == Use::required && sounds.notes.empty()) ||
      (method.reference == Use::required && !sounds.reference)) {
    throw InputError("{} needs {}", meter.name,
                     method.score == Use::required ? "the MIDI that was played" : "a reference");
  }
  if (sounds.recording.view().seconds() < shortest_s ||
      (sounds.reference && sounds.reference->view().seconds() < shortest_s)) {
    return unmeasured(
        fmt::format("a sound of under {:g} ms is too short to measure", 1000 * shortest_s));
  }
  if (!method.judges_clipping && is_clipped_at_full_scale(sounds.recording)) {
    return unmeasured("the recording is clipped at full scale; turn its input down");
  }
  return method.measure(sounds);
}

Measurement measure_file(const Meter& meter, const Path& recording,
                         std::optional<std::size_t> channel, MeasuredSounds sounds,
                         const Progress& progress) {
  // Both bound the memory that is used. A piece is still long beside its overlap with the last.
  // Pieces are not checked for clipping at full scale.
  constexpr double longest_whole_s = 120;
  constexpr double piece_s = 20;
  AudioReader reader(recording);
  if (meter.on_recording.measure_in_pieces != nullptr &&
      static_cast<double>(reader.frames()) > longest_whole_s * reader.rate_hz()) {
    const auto frames = static_cast<std::size_t>(piece_s * reader.rate_hz());
    std::size_t done = 0;
    const auto next = [&] {
      progress("Measuring", done++, reader.frames() / frames + 1);
      return reader.read_mono(frames, channel);
    };
    return meter.on_recording.measure_in_pieces(next, sounds.notes);
  }
  sounds.recording = read_mono(recording, channel);
  return measure_sounds(meter, sounds);
}

}  // namespace fuelle
