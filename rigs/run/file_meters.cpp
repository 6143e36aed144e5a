// The list of those meters. A new one adds a line here.
#include "fuelle/rigs/run/file_meters.h"

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/dsp/pitch.h"
#include "fuelle/analysis/dsp/resample.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/measure/dropouts.h"
#include "fuelle/analysis/measure/envelope.h"
#include "fuelle/analysis/measure/latency.h"
#include "fuelle/analysis/measure/long_recording.h"
#include "fuelle/analysis/measure/polyphony.h"
#include "fuelle/analysis/measure/purity.h"
#include "fuelle/analysis/measure/response.h"
#include "fuelle/analysis/measure/spectrum.h"
#include "fuelle/analysis/measure/tuning.h"

namespace fuelle {
namespace {

// Empty if there is none.
Sound reference_at_same_rate(const MeasuredSounds& sounds) {
  return sounds.reference ? resample(*sounds.reference, sounds.recording.rate_hz)
                          : Sound{{}, sounds.recording.rate_hz};
}

// Where an effect's input rises out of silence.
std::vector<double> burst_times_s(SoundView input) {
  constexpr double shortest_rest_s = 0.05;
  const double threshold = peak_level(input.samples) / 20;
  std::vector<double> times_s;
  double last_s = -shortest_rest_s;
  for (std::size_t frame = 0; frame < input.samples.size(); ++frame) {
    const double time_s = static_cast<double>(frame) / input.rate_hz;
    if (std::abs(input.samples[frame]) > threshold &&
        time_s - std::exchange(last_s, time_s) >= shortest_rest_s) {
      times_s.push_back(time_s);
    }
  }
  return times_s;
}

Measurement latency_in(const MeasuredSounds& sounds) {
  if (sounds.notes.empty() && !sounds.reference) {
    throw InputError(
        "latency needs a cause; give the score that was played (--midi), or an effect's input "
        "(--reference)");
  }
  const Sound reference = reference_at_same_rate(sounds);
  return measure_latency(
      sounds.recording, sounds.notes.empty() ? burst_times_s(reference) : note_starts(sounds.notes),
      {sounds.reference ? std::optional(reference.view()) : std::nullopt, 1});
}

Measurement polyphony_in(const MeasuredSounds& sounds) {
  return measure_polyphony(sounds.recording, sounds.notes);
}

Measurement spectrum_in(const MeasuredSounds& sounds) {
  return measure_spectrum(sounds.recording, sounds.reference.value_or(Sound()), sounds.notes);
}

Measurement dropouts_in(const MeasuredSounds& sounds) {
  return measure_dropouts(sounds.recording, sounds.notes);
}

Measurement tuning_in(const MeasuredSounds& sounds) {
  return measure_tuning(sounds.recording, sounds.notes, {sounds.reference, sounds.a4_hz});
}

Measurement distortion_in(const MeasuredSounds& sounds) {
  // Half of it at most, which leaves out the tone's start and end.
  const TimeSpan loud = loudest_span(sounds.recording, sounds.recording.view().seconds() * 0.7);
  return measure_distortion(sounds.recording.view().during(
      {mix(loud.start_s, loud.end_s, 0.15), mix(loud.start_s, loud.end_s, 0.85)}));
}

Measurement noise_in(const MeasuredSounds& sounds) {
  return peak_level(sounds.recording.samples) > 0
             ? measure_noise(sounds.recording)
             : unmeasured("the recording is digital silence, which no input gives");
}

Measurement clipping_in(const MeasuredSounds& sounds) {
  return measure_clipping(sounds.recording);
}

Measurement envelope_in(const MeasuredSounds& sounds) {
  return measure_envelope(sounds.recording, reference_at_same_rate(sounds));
}

Measurement response_in(const MeasuredSounds& sounds) {
  return measure_response(sounds.recording, reference_at_same_rate(sounds));
}

// The other meters would then judge the recorder, and not what it recorded.
bool is_clipped_at_full_scale(SoundView recording) {
  return peak_level(recording.samples) > 0.99 &&
         figure_at(measure_clipping(recording).values, "clipped_samples") > 0;
}

}  // namespace

std::span<const FileMeter> file_meters() {
  static constexpr auto meters = std::to_array<FileMeter>({
      {&latency_meter, Use::optional, Use::optional,
       "The same sound with no delay, or an effect's input", latency_in},
      {&polyphony_meter, Use::required, Use::none, "", polyphony_in},
      {&spectrum_meter, Use::optional, Use::required, "What it should sound like", spectrum_in},
      {&dropouts_meter, Use::optional, Use::none, "", dropouts_in, measure_long_dropouts},
      {&tuning_meter, Use::required, Use::optional,
       "The same notes in tune; without it, equal temperament", tuning_in},
      {&distortion_meter, Use::none, Use::none, "", distortion_in},
      {&noise_meter, Use::none, Use::none, "", noise_in, measure_long_noise},
      {&clipping_meter, Use::none, Use::none, "", clipping_in, measure_long_clipping},
      {&response_meter, Use::none, Use::required, "The noise or sweep that went in", response_in},
      {&envelope_meter, Use::none, Use::required, "The playing that went in", envelope_in},
  });
  return meters;
}

const FileMeter& file_meter_named(const std::string& name) {
  std::vector<std::string> known;
  for (const FileMeter& meter : file_meters()) {
    if (known.emplace_back(meter.meter->name) == name) {
      return meter;
    }
  }
  throw InputError("there is no meter \"{}\"; {}", name, suggestion(name, known));
}

std::vector<ScoreNote> notes_played(const Score& score, const std::string& source) {
  std::vector<ScoreNote> notes = score.notes();
  if (notes.empty()) {
    throw InputError("{}: it has no notes; give the MIDI that was played", source);
  }
  return notes;
}

Measurement measure_sounds(const FileMeter& meter, const MeasuredSounds& sounds) {
  constexpr double shortest_s = 0.05;
  if ((meter.midi == Use::required && sounds.notes.empty()) ||
      (meter.reference == Use::required && !sounds.reference)) {
    throw InputError("{} needs {}", meter.meter->name,
                     meter.midi == Use::required ? "the MIDI that was played" : "a reference");
  }
  if (sounds.recording.view().seconds() < shortest_s ||
      (sounds.reference && sounds.reference->view().seconds() < shortest_s)) {
    return unmeasured(
        fmt::format("a sound of under {:g} ms is too short to measure", 1000 * shortest_s));
  }
  const bool judges_clipping = meter.meter == &clipping_meter || meter.meter == &polyphony_meter;
  if (!judges_clipping && is_clipped_at_full_scale(sounds.recording)) {
    return unmeasured("the recording is clipped at full scale; turn its input down");
  }
  return meter.measure(sounds);
}

Measurement measure_file(const FileMeter& meter, const Path& recording,
                         std::optional<std::size_t> channel, MeasuredSounds sounds,
                         const Progress& progress) {
  constexpr double longest_whole_s = 120;
  constexpr double piece_s = 20;
  AudioReader reader(recording);
  if (meter.measure_in_pieces != nullptr &&
      static_cast<double>(reader.frames()) > longest_whole_s * reader.rate_hz()) {
    const auto frames = static_cast<std::size_t>(piece_s * reader.rate_hz());
    std::size_t done = 0;
    const auto next = [&] {
      progress("Measuring", done++, reader.frames() / frames + 1);
      return reader.read_mono(frames, channel);
    };
    return meter.measure_in_pieces(next, sounds.notes);
  }
  sounds.recording = read_mono(recording, channel);
  return measure_sounds(meter, sounds);
}

}  // namespace fuelle
