#include "fuelle/analysis/measure/purity.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/dsp/pitch.h"
#include "fuelle/analysis/measure/dropouts.h"
#include "fuelle/analysis/measure/long_recording.h"
#include "fuelle/analysis/measure/partials.h"

namespace fuelle {
namespace {

Measurement distortion_in(const MeasuredSounds& sounds) {
  // The middle of the loudest part is half of the recording, and leaves out the tone's start and
  // end.
  constexpr double loudest_share = 0.7;
  constexpr double trimmed_share = 0.15;
  const TimeSpan loud =
      loudest_span(sounds.recording, sounds.recording.view().seconds() * loudest_share);
  return measure_distortion(
      sounds.recording.view().during({mix(loud.start_s, loud.end_s, trimmed_share),
                                      mix(loud.start_s, loud.end_s, 1 - trimmed_share)}));
}

Measurement noise_in(const MeasuredSounds& sounds) {
  return peak_level(sounds.recording.samples) > 0
             ? measure_noise(sounds.recording)
             : unmeasured("the recording is digital silence, which no input gives");
}

Measurement clipping_in(const MeasuredSounds& sounds) {
  return measure_clipping(sounds.recording);
}

}  // namespace

// These figures often lie at the noise. The fewer bins one rests on, the more it varies from run to
// run, and the wider its tolerance.
const Meter distortion_meter = {
    .name = "distortion",
    .summary = "THD+N of a sine, and the aliasing of any steady tone",
    .figures = {{.path = "thd_n_db",
                 .label = "THD+N",
                 .unit = "dB",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 2},
                {.path = "thd_db",
                 .label = "THD",
                 .unit = "dB",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 3},
                {.path = "aliasing_db",
                 .label = "Strongest peak off the harmonics",
                 .unit = "dB",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 4},
                {.path = "off_harmonic_db",
                 .label = "All that is off the harmonics",
                 .unit = "dB",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 2}},
    .on_recording = {.measure = distortion_in},
};

// The floor sums the whole band, and is steady. Hum rests on a few bins, and on how the cables lie.
const Meter noise_meter = {
    .name = "noise",
    .summary = "The noise floor and mains hum",
    .figures = {{.path = "noise_floor_dbfs",
                 .label = "Noise floor",
                 .unit = "dBFS",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 2},
                {.path = "hum_dbfs",
                 .label = "Hum",
                 .unit = "dBFS",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 6}},
    .on_recording = {.measure = noise_in, .measure_in_pieces = measure_long_noise},
};

// A chord's peak depends on how the phases of its notes happen to meet, hence its tolerance.
const Meter clipping_meter = {
    .name = "clipping",
    .summary = "Flattened peaks",
    .figures = {fault_count("clipped_samples", "Clipped sample count"),
                {.path = "peak_dbfs",
                 .label = "Peak",
                 .unit = "dBFS",
                 .decimals = 1,
                 .worse = Worse::either,
                 .tolerance = 2}},
    .on_recording = {.measure = clipping_in,
                     .measure_in_pieces = measure_long_clipping,
                     .judges_clipping = true},
    .in_job = JobNotes{.notes = {38, 45, 50, 57, 62, 65, 69, 74, 77, 81},
                       .velocity = 127,
                       .note_s = 2,
                       .as_chord = true},
};

// The tolerance is half of the rise that counts as a stuck note.
const Meter stuck_notes_meter = {
    .name = "stuck_notes",
    .summary = "Sound that outlasts a storm of MIDI",
    .figures = {fault_count("stuck", "Stuck note count"),
                {.path = "residue_db",
                 .label = "Level left, over the floor",
                 .unit = "dB",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 3}},
};

namespace {

// The band of hearing, over which audio equipment is usually specified.
constexpr double audible_low_hz = 20;
constexpr double audible_high_hz = 20000;
// Either way: the main lobe, and room for the transform's padding and for rounding to a bin.
constexpr double tone_bins = blackman_harris_lobe_bins + 2;

// The window's own floor is near -92 dB, so no distortion under that can be read.
Spectrum fine_spectrum(SoundView sound) {
  // Bins of 1 Hz part the hum of 50 Hz mains from that of 60 Hz.
  constexpr double window_s = 1;
  return power_spectrum(sound, window_s, Window::blackman_harris);
}

double audible_power(const Spectrum& spectrum) {
  return spectrum.band_power(audible_low_hz, audible_high_hz);
}

Plot plot_spectrum(std::string title, const Spectrum& spectrum) {
  Plot plot{std::move(title),
            {"Frequency (Hz)", Scale::logarithmic, audible_low_hz,
             std::min(audible_high_hz, spectrum.top_hz())},
            {.label = "Level (dBFS)", .least_span = 40}};
  Series& line = plot.add("");
  // The highest bin of each hundredth of an octave.
  for (std::size_t bin = spectrum.bin_at(audible_low_hz); bin < spectrum.power.size();) {
    const std::size_t count = std::min(bin / 144 + 1, spectrum.power.size() - bin);
    line.add(
        static_cast<double>(bin) * spectrum.bin_hz,
        std::max(db_from_power(2 * std::ranges::max(std::span(spectrum.power).subspan(bin, count))),
                 -160.0));
    bin += count;
  }
  return plot;
}

// Takes a tone out of the spectrum, and gives its power.
double take_out(Spectrum& spectrum, double hz) {
  // A clock's wander spreads a partial by a few parts in ten thousand.
  constexpr double wander_share = 3e-4;
  const double reach_hz = tone_bins * spectrum.bin_hz + wander_share * hz;
  const double power = spectrum.band_power(hz - reach_hz, hz + reach_hz);
  for (std::size_t bin = spectrum.bin_at(hz - reach_hz); bin <= spectrum.bin_at(hz + reach_hz);
       ++bin) {
    spectrum.power[bin] = 0;
  }
  return power;
}

}  // namespace

Measurement measure_distortion(SoundView tone, std::optional<double> expected_hz) {
  // The harmonics are then as many bins apart, and taking them out leaves over half of the rest.
  constexpr double fewest_periods = 5 * tone_bins;
  const std::optional<Tone> pitch = read_tone(tone, expected_hz);
  if (!pitch || tone.seconds() * pitch->hz < fewest_periods) {
    return unmeasured("the recording holds no steady tone of 30 cycles or more");
  }
  Spectrum rest = fine_spectrum(tone);
  const Plot plot = plot_spectrum("Spectrum", rest);
  const double total = audible_power(rest);
  const double fundamental = take_out(rest, pitch->hz);
  const double beside_fundamental = audible_power(rest);
  double harmonics = 0;
  for (int number = 2; number * pitch->hz < std::min(audible_high_hz + pitch->hz, rest.top_hz());
       ++number) {
    harmonics += take_out(rest, number * pitch->hz);
  }
  const auto bins = std::span(rest.power)
                        .first(rest.bin_at(audible_high_hz))
                        .subspan(rest.bin_at(audible_low_hz));
  const double spur_hz =
      static_cast<double>(&*std::ranges::max_element(bins) - rest.power.data()) * rest.bin_hz;
  const double off_harmonics = audible_power(rest);
  return {
      .values = {{"thd_n_db", db_from_power(beside_fundamental / fundamental)},
                 {"thd_db", db_from_power(harmonics / fundamental)},
                 {"aliasing_db", db_from_power(take_out(rest, spur_hz) / total)},
                 {"aliasing_hz", spur_hz},
                 {"off_harmonic_db", db_from_power(off_harmonics / total)},
                 {"hz", pitch->hz},
                 {"level_dbfs", db_from_power(total)}},
      .remark = fmt::format("a tone of {:.1f} Hz at {:.1f} dBFS", pitch->hz, db_from_power(total)),
      .plots = {plot},
      .excerpts = {{"The tone", copy_of(tone.during({0, 1}))}}};
}

Measurement measure_noise(SoundView quiet) {
  // With less, the bands of the hum's harmonics would take in most of the noise between them.
  constexpr double shortest_s = 0.5;
  // The world's two mains frequencies. Transformers and rectifiers put most hum in the first few
  // harmonics.
  constexpr std::array mains_rates_hz = {50.0, 60.0};
  constexpr int hum_harmonics = 4;
  if (quiet.seconds() < shortest_s) {
    return unmeasured("telling hum from noise takes half a second of recording");
  }
  const Spectrum spectrum = fine_spectrum(quiet);
  double hum = 0;
  double hum_hz = not_measured;
  for (const double mains_hz : mains_rates_hz) {
    Spectrum rest = spectrum;
    double power = 0;
    for (int number = 1; number <= hum_harmonics; ++number) {
      power += take_out(rest, number * mains_hz);
    }
    hum_hz = power > hum ? mains_hz : hum_hz;
    hum = std::max(hum, power);
  }
  return {.values = {{"noise_floor_dbfs", db_from_power(audible_power(spectrum))},
                     {"hum_dbfs", db_from_power(hum)},
                     {"hum_hz", hum_hz}},
          .remark = "unweighted, from 20 Hz to 20 kHz",
          .plots = {plot_spectrum("Noise", spectrum)}};
}

Measurement measure_clipping(SoundView recording) {
  if (!has_sound(recording)) {
    return unmeasured("the recording holds no sound");
  }
  const auto peak = std::ranges::max_element(recording.samples, {},
                                             [](float sample) { return std::abs(sample); });
  const double peak_s = static_cast<double>(peak - recording.samples.begin()) / recording.rate_hz;
  const double from_s = std::max(peak_s - 0.005, 0.0);
  Plot plot{"Around the highest peak", {"Time (s)"}, {"Level"}};
  add_waveform(plot, "", recording.during({from_s, peak_s + 0.005}), from_s);
  return {.values = {{"clipped_samples", count_clipped(recording.samples)},
                     {"peak_dbfs", db_from_gain(*peak)}},
          .plots = {plot},
          .excerpts = {{"Around the highest peak",
                        copy_of(recording.during({peak_s - 0.5, peak_s + 0.5}))}}};
}

Measurement measure_stuck_notes(SoundView before, SoundView playing, SoundView after) {
  // What is 70 dB under the playing is the end of a reverberation.
  constexpr double reverberation_power_share = 1e-7;
  // A storm that is not 10 dB over the floor could leave no note that shows.
  constexpr double least_storm_power_ratio = 10;
  // The floor itself varies by less than this between two readings.
  constexpr double stuck_residue_db = 6;
  const double floor =
      std::max({audible_power(fine_spectrum(before)),
                reverberation_power_share * mean_power(playing.samples), silent_power});
  if (mean_power(playing.samples) < least_storm_power_ratio * floor) {
    return unmeasured("the storm made no sound over what was there before it");
  }
  const Spectrum left = fine_spectrum(after);
  const double residue_db = std::max(db_from_power(audible_power(left) / floor), 0.0);
  const bool stuck = residue_db > stuck_residue_db;
  const std::optional<PitchEstimate> pitch = stuck ? estimate_pitch(after) : std::nullopt;
  const int note = pitch ? static_cast<int>(std::lround(note_from_hz(pitch->hz))) : 0;
  Measurement measurement{
      .values = {{"stuck", stuck ? 1 : 0},
                 {"residue_db", residue_db},
                 {"stuck_note", pitch ? Json(note) : Json()}},
      .plots = {plot_spectrum("What is left after every note is released", left)}};
  if (stuck) {
    measurement.remark =
        (pitch ? note_name(note) : "something") + " still sounds; there may be more notes in it";
    measurement.excerpts = {{"After the storm", copy_of(after)}};
  }
  return measurement;
}

}  // namespace fuelle
