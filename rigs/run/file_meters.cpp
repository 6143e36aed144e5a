#include "fuelle/rigs/run/file_meters.h"

#include <array>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/dsp/pitch.h"
#include "fuelle/analysis/dsp/resample.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/midi_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/measure/dropouts.h"
#include "fuelle/analysis/measure/envelope.h"
#include "fuelle/analysis/measure/latency.h"
#include "fuelle/analysis/measure/polyphony.h"
#include "fuelle/analysis/measure/purity.h"
#include "fuelle/analysis/measure/response.h"
#include "fuelle/analysis/measure/spectrum.h"
#include "fuelle/analysis/measure/tuning.h"

namespace fuelle {
namespace {

Sound recording_of(const MeasuredFiles& files) {
  Audio audio = read_audio(files.recording);
  if (files.channel && *files.channel >= audio.channels.size()) {
    throw InputError("{}: it has {}, so there is no channel {}", display_name(files.recording),
                     counted(audio.channels.size(), "channel"), *files.channel + 1);
  }
  return files.channel ? Sound{std::move(audio.channels[*files.channel]), audio.rate_hz}
                       : mean_of_channels(audio);
}

std::optional<Sound> reference_of(const MeasuredFiles& files, std::optional<double> rate_hz = {}) {
  if (!files.reference) {
    return std::nullopt;
  }
  const Sound reference = mean_of_channels(read_audio(*files.reference));
  return resample(reference, rate_hz.value_or(reference.rate_hz));
}

std::vector<ScoreNote> notes_of(const MeasuredFiles& files) {
  std::vector<ScoreNote> notes =
      files.midi ? read_midi_file(*files.midi).notes() : std::vector<ScoreNote>();
  if (files.midi && notes.empty()) {
    throw InputError("{}: it has no notes; give the MIDI that was played",
                     display_name(*files.midi));
  }
  return notes;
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

Measurement latency_in(const MeasuredFiles& files) {
  if (!files.midi && !files.reference) {
    throw InputError("latency needs a cause; give --midi, or --reference with an effect's input");
  }
  const Sound recording = recording_of(files);
  const std::optional<Sound> reference = reference_of(files, recording.rate_hz);
  return measure_latency(
      recording,
      files.midi ? note_starts(notes_of(files)) : burst_times_s(reference.value_or(Sound())),
      {reference, 1});
}

Measurement polyphony_in(const MeasuredFiles& files) {
  return measure_polyphony(recording_of(files), notes_of(files));
}

Measurement spectrum_in(const MeasuredFiles& files) {
  return measure_spectrum(recording_of(files), reference_of(files).value_or(Sound()),
                          notes_of(files));
}

Measurement dropouts_in(const MeasuredFiles& files) {
  return measure_dropouts(recording_of(files), notes_of(files));
}

Measurement tuning_in(const MeasuredFiles& files) {
  const std::optional<Sound> reference = reference_of(files);
  return measure_tuning(recording_of(files), notes_of(files), {reference, files.a4_hz});
}

Measurement distortion_in(const MeasuredFiles& files) {
  const Sound recording = recording_of(files);
  // Half of it at most, which leaves out the tone's start and end.
  const TimeSpan loud = loudest_span(recording, recording.view().seconds() * 0.7);
  return measure_distortion(recording.view().during(
      {mix(loud.start_s, loud.end_s, 0.15), mix(loud.start_s, loud.end_s, 0.85)}));
}

Measurement noise_in(const MeasuredFiles& files) {
  const Sound recording = recording_of(files);
  return peak_level(recording.samples) > 0
             ? measure_noise(recording)
             : unmeasured("the recording is digital silence, which no input gives");
}

Measurement clipping_in(const MeasuredFiles& files) {
  return measure_clipping(recording_of(files));
}

Measurement envelope_in(const MeasuredFiles& files) {
  const Sound recording = recording_of(files);
  return measure_envelope(
      recording, reference_of(files, recording.rate_hz).value_or(Sound{{}, recording.rate_hz}));
}

Measurement response_in(const MeasuredFiles& files) {
  const Sound recording = recording_of(files);
  return measure_response(
      recording, reference_of(files, recording.rate_hz).value_or(Sound{{}, recording.rate_hz}));
}

}  // namespace

std::span<const FileMeter> file_meters() {
  static constexpr auto meters = std::to_array<FileMeter>({
      {&latency_meter, Use::optional, Use::optional,
       "The same sound with no delay, or an effect's input", latency_in},
      {&polyphony_meter, Use::required, Use::none, "", polyphony_in},
      {&spectrum_meter, Use::optional, Use::required, "What it should sound like", spectrum_in},
      {&dropouts_meter, Use::optional, Use::none, "", dropouts_in},
      {&tuning_meter, Use::required, Use::optional,
       "The same notes in tune; without it, equal temperament", tuning_in},
      {&distortion_meter, Use::none, Use::none, "", distortion_in},
      {&noise_meter, Use::none, Use::none, "", noise_in},
      {&clipping_meter, Use::none, Use::none, "", clipping_in},
      {&response_meter, Use::none, Use::required, "The noise or sweep that went in", response_in},
      {&envelope_meter, Use::none, Use::required, "The playing that went in", envelope_in},
  });
  return meters;
}

}  // namespace fuelle
