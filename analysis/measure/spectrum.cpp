#include "fuelle/analysis/measure/spectrum.h"

#include <algorithm>

#include <fmt/core.h>

#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/dsp/fft.h"
#include "fuelle/analysis/measure/partials.h"

namespace fuelle {
namespace {

Measurement spectrum_in(const MeasuredSounds& sounds) {
  return measure_spectrum(sounds.recording, sounds.reference.value_or(Sound()), sounds.notes);
}

}  // namespace

// The tolerances are under what can be heard, and over what noise and the phase of a beat do. The
// worst note varies more than the median, and the distance counts noise too.
const Meter spectrum_meter = {
    .name = "spectrum",
    .summary = "The levels of each note's partials against a reference",
    .figures = {{.path = "spectral_error_db.median",
                 .label = "Partial-level error, median",
                 .unit = "dB",
                 .decimals = 2,
                 .worse = Worse::higher,
                 .tolerance = 0.2},
                {.path = "spectral_error_db.worst",
                 .label = "Partial-level error, worst note",
                 .unit = "dB",
                 .decimals = 2,
                 .worse = Worse::higher,
                 .tolerance = 0.4},
                {.path = "log_spectral_distance_db",
                 .label = "Log-spectral distance",
                 .unit = "dB",
                 .decimals = 2,
                 .worse = Worse::higher,
                 .tolerance = 0.5},
                {.path = "centroid_error_percent",
                 .label = "Centroid error, worst note",
                 .unit = "%",
                 .decimals = 1,
                 .worse = Worse::either,
                 .tolerance = 3},
                {.path = "pitch_error_cents",
                 .label = "Pitch error, worst note",
                 .unit = "cents",
                 .decimals = 2,
                 .worse = Worse::either,
                 .tolerance = 1},
                fault_count("missed", "Notes with no sound")},
    .plotted = "spectral_error_db",
    .on_recording = {.measure = spectrum_in,
                     .score = Use::optional,
                     .reference = Use::required,
                     .reference_help = "What it should sound like"},
};

namespace {

// Deeper than this a partial is simply absent, however much deeper.
constexpr double floor_range_db = 70;
// For chords and phrases. It parts peaks 10 Hz apart, which are semitones from about 170 Hz up.
constexpr double chord_window_s = 0.4;

struct LevelPair {
  double hz;
  double heard_db;
  double reference_db;
};

struct LevelError {
  double gain_db;
  double rms_db;
};

// Brings the heard levels to the reference's gain, and drops the pairs that do not count.
LevelError align_levels(std::vector<LevelPair>& pairs, double range_db) {
  const double heard_top = std::ranges::max(pairs, {}, &LevelPair::heard_db).heard_db;
  const double reference_top = std::ranges::max(pairs, {}, &LevelPair::reference_db).reference_db;
  std::erase_if(pairs, [&](const LevelPair& pair) {
    return pair.heard_db < heard_top - range_db && pair.reference_db < reference_top - range_db;
  });
  std::vector<double> differences;
  for (LevelPair& pair : pairs) {
    pair.heard_db = std::max(pair.heard_db, heard_top - floor_range_db);
    pair.reference_db = std::max(pair.reference_db, reference_top - floor_range_db);
    differences.push_back(pair.heard_db - pair.reference_db);
  }
  const double gain_db = mean(differences);
  double sum = 0;
  for (LevelPair& pair : pairs) {
    pair.heard_db -= gain_db;
    sum += square(pair.heard_db - pair.reference_db);
  }
  return {gain_db, std::sqrt(sum / static_cast<double>(pairs.size()))};
}

double centroid_hz(const std::vector<LevelPair>& pairs, double LevelPair::*level) {
  double moment = 0;
  double sum = 0;
  for (const LevelPair& pair : pairs) {
    moment += pair.hz * gain_from_db(pair.*level);
    sum += gain_from_db(pair.*level);
  }
  return moment / sum;
}

// A chord or a phrase has no one pitch, so its partials are the peaks of its spectrum. The tone's
// `hz` is then only the spacing that bounds their bands.
struct Partials {
  Tone tone;
  std::vector<double> hz;
  bool harmonic = false;
};

Partials partials_of(SoundView sound, std::optional<double> expected_hz, double top_hz) {
  // If more than a tenth of the power lies off one note's harmonics, other notes are sounding.
  constexpr double one_note_power_share = 0.9;
  // A peak's band is then a little wider than its main lobe.
  constexpr double peak_spacing_hz = 30;
  // Enough for the partials of a full chord.
  constexpr std::size_t most_peaks = 400;
  if (const std::optional<Tone> tone = read_tone(sound, expected_hz)) {
    Partials partials{*tone, {}, true};
    double power = 0;
    for (int number = 1; number == 1 || number * tone->hz < top_hz; ++number) {
      power += tone->power_near(partials.hz.emplace_back(number * tone->hz));
    }
    if (expected_hz ||
        power > one_note_power_share * tone->spectrum.band_power(tone->hz / 2, top_hz)) {
      return partials;
    }
  }
  Partials partials{
      {power_spectrum(sound, chord_window_s, Window::blackman_harris), peak_spacing_hz}};
  for (const SpectralPeak& peak :
       find_peaks(partials.tone.spectrum, counted_range_db, most_peaks)) {
    if (peak.hz < top_hz && peak.power > silent_power) {
      partials.hz.push_back(peak.hz);
    }
  }
  return partials;
}

// The heard sound, read as the reference was, and the ratio of their pitches.
std::optional<std::pair<Tone, double>> read_like(SoundView heard, const Partials& reference) {
  // A pitch further off than this is not the same note out of tune, but was read from other
  // partials.
  constexpr double same_note_cents = 300;
  // The strongest few surely have a partner in the reference.
  constexpr std::size_t paired_peaks = 10;
  if (reference.harmonic) {
    const std::optional<Tone> tone = read_tone(heard, reference.tone.hz);
    if (!tone || std::abs(cents_between(reference.tone.hz, tone->hz)) < same_note_cents) {
      return tone ? std::optional(std::pair(*tone, tone->hz / reference.tone.hz)) : std::nullopt;
    }
  }
  const Tone tone = {power_spectrum(heard, chord_window_s, Window::blackman_harris),
                     reference.tone.hz};
  std::vector<double> ratios;
  for (const SpectralPeak& peak : find_peaks(tone.spectrum, counted_range_db, paired_peaks)) {
    ratios.push_back(peak.hz / std::ranges::min(reference.hz, {},
                                                [&](double hz) { return std::abs(hz - peak.hz); }));
  }
  return ratios.empty() ? std::nullopt : std::optional(std::pair(tone, median(ratios)));
}

double log_spectral_distance_db(const Spectrum& heard, const Spectrum& reference, double ratio,
                                double low_hz, double top_hz) {
  // About half as wide as the ear's own bands.
  constexpr double sixth_octave_ratio = 1.122462;
  // Wider than for partials, so that the noise between them counts too.
  constexpr double range_db = 50;
  std::vector<LevelPair> bands;
  for (int band = 0; band == 0 || low_hz * std::pow(sixth_octave_ratio, band + 1) < top_hz;
       ++band) {
    const double hz = low_hz * std::pow(sixth_octave_ratio, band);
    bands.push_back({hz,
                     db_from_power(heard.band_power(ratio * hz, ratio * hz * sixth_octave_ratio)),
                     db_from_power(reference.band_power(hz, hz * sixth_octave_ratio))});
  }
  return align_levels(bands, range_db).rms_db;
}

// By their levels, which a change of phase or clock leaves alone.
double delay_between(SoundView recording, SoundView reference) {
  // Fine enough to line up the steady parts of notes.
  constexpr double step_s = 0.005;
  // Each level spans a whole cycle down to 50 Hz.
  constexpr int level_steps = 4;
  const auto levels_of = [&](SoundView sound) {
    std::vector<float> levels;
    for (int step = 0; (step + 1) * step_s < sound.seconds(); ++step) {
      levels.push_back(static_cast<float>(std::sqrt(
          mean_power(sound.during({step * step_s, (step + level_steps) * step_s}).samples))));
    }
    return levels;
  };
  const std::vector<float> pattern = levels_of(reference);
  std::vector<float> levels = levels_of(recording);
  levels.insert(levels.begin(), pattern.size(), 0);
  levels.resize(levels.size() + pattern.size());
  const std::vector<float> fits = cross_correlate(levels, pattern);
  return static_cast<double>(std::ranges::max_element(fits) - fits.begin() - std::ssize(pattern)) *
         step_s;
}

}  // namespace

NoteComparison compare_note(std::string name, std::optional<int> note, SoundView heard,
                            SoundView reference) {
  // Above this share of the sample rate, the converters' own filters set in.
  constexpr double top_rate_share = 0.44;
  // The bands start a fourth under the lowest partial, to hold all of its skirt.
  constexpr double lowest_band_ratio = 0.75;
  const double top_hz =
      std::min(highest_counted_hz, top_rate_share * std::min(heard.rate_hz, reference.rate_hz));
  const Partials wanted =
      partials_of(reference, note ? std::optional(hz_from_note(*note)) : std::nullopt, top_hz);
  NoteComparison comparison{
      .name = std::move(name), .note = note, .has_reference = !wanted.hz.empty()};
  const auto reading = comparison.has_reference && mean_power(heard.samples) > silent_power
                           ? read_like(heard, wanted)
                           : std::nullopt;
  if (!reading) {
    return comparison;
  }
  const auto& [tone, ratio] = *reading;
  std::vector<LevelPair> pairs;
  for (const double hz : wanted.hz) {
    pairs.push_back({hz, db_from_power(tone.power_near(ratio * hz)),
                     db_from_power(wanted.tone.power_near(hz))});
  }
  const LevelError error = align_levels(pairs, counted_range_db);
  comparison.error_db = error.rms_db;
  comparison.gain_db = error.gain_db;
  comparison.log_spectral_distance_db =
      log_spectral_distance_db(tone.spectrum, wanted.tone.spectrum, ratio,
                               std::ranges::min(wanted.hz) * lowest_band_ratio, top_hz);
  comparison.centroid_error_percent =
      100 *
      (centroid_hz(pairs, &LevelPair::heard_db) / centroid_hz(pairs, &LevelPair::reference_db) - 1);
  comparison.pitch_error_cents = cents_between(1, ratio);
  comparison.partials = {fmt::format("Partials of the worst note, {}", comparison.name),
                         {"Frequency (Hz)", Scale::logarithmic},
                         {"Level (dBFS)"}};
  Series& reference_dots = comparison.partials.add("Reference", Mark::dots);
  Series& heard_dots = comparison.partials.add("Heard, at the same gain", Mark::dots);
  for (const LevelPair& pair : pairs) {
    reference_dots.add(pair.hz, pair.reference_db);
    heard_dots.add(pair.hz, pair.heard_db);
  }
  comparison.excerpts = {{comparison.name + ", as heard", copy_of(heard.during({0, 2}))},
                         {comparison.name + ", the reference", copy_of(reference.during({0, 2}))}};
  return comparison;
}

void add_comparison(std::vector<NoteComparison>& comparisons, NoteComparison comparison) {
  for (NoteComparison& other : comparisons) {
    NoteComparison& better = other.error_db < comparison.error_db ? other : comparison;
    if (!other.excerpts.empty()) {
      better.excerpts = std::vector<Excerpt>();
      better.partials = {};
    }
  }
  comparisons.push_back(std::move(comparison));
}

Measurement present_spectrum(const std::vector<NoteComparison>& comparisons,
                             const std::string& reference) {
  std::vector<double> errors;
  std::vector<double> distances;
  std::vector<double> centroids;
  std::vector<double> pitches;
  std::size_t missed = 0;
  Json notes = Json::array();
  Measurement measurement{.plots = {{"Partial-level error of each note",
                                     {"Note", Scale::notes},
                                     {.label = "Error (dB)", .low = 0, .least_span = 1}}}};
  Series dots{"", Mark::dots};
  for (const NoteComparison& one : comparisons) {
    if (!one.has_reference) {
      return unmeasured(fmt::format("the reference for {} has no partials", one.name));
    }
    notes.push_back({{"name", one.name},
                     {"midi_note", one.note ? Json(*one.note) : Json()},
                     {"error_db", one.error_db},
                     {"log_spectral_distance_db", one.log_spectral_distance_db},
                     {"centroid_error_percent", one.centroid_error_percent},
                     {"pitch_error_cents", one.pitch_error_cents},
                     {"gain_db", one.gain_db}});
    if (std::isnan(one.error_db)) {
      ++missed;
      continue;
    }
    dots.add(one.note.value_or(60), errors.emplace_back(one.error_db));
    distances.push_back(one.log_spectral_distance_db);
    centroids.push_back(one.centroid_error_percent);
    pitches.push_back(one.pitch_error_cents);
    if (!one.excerpts.empty()) {
      measurement.plots.push_back(one.partials);
      measurement.excerpts = one.excerpts;
    }
  }
  if (errors.empty()) {
    return unmeasured("none of the notes can be heard in the recording");
  }
  measurement.plots[0].series = {dots};
  measurement.values = {
      {"spectral_error_db", {{"median", median(errors)}, {"worst", quantile(errors, 1)}}},
      {"log_spectral_distance_db", median(distances)},
      {"centroid_error_percent", largest_magnitude(centroids)},
      {"pitch_error_cents", largest_magnitude(pitches)},
      {"missed", missed},
      {"reference", reference},
      {"notes", notes}};
  measurement.remark = fmt::format("{} against {}", counted(comparisons.size(), "note"), reference);
  return measurement;
}

TimeSpan steady_part(TimeSpan note) {
  // Covers a reed's attack and a slow board's latency. A short note keeps two thirds of its length.
  constexpr double unsteady_s = 0.2;
  return {note.start_s + std::min(unsteady_s, note.seconds() / 3), note.end_s};
}

Measurement measure_spectrum(SoundView recording, SoundView reference,
                             const std::vector<ScoreNote>& notes) {
  const double delay_s = delay_between(recording, reference);
  std::vector<NoteComparison> comparisons;
  const auto compare = [&](std::string name, std::optional<int> note, TimeSpan span) {
    span = {std::max({span.start_s, delay_s, 0.0}),
            std::min({span.end_s, recording.seconds(), reference.seconds() + delay_s})};
    add_comparison(comparisons,
                   compare_note(std::move(name), note, recording.during(span),
                                reference.during({span.start_s - delay_s, span.end_s - delay_s})));
  };
  const bool one_at_a_time =
      std::ranges::adjacent_find(notes, [](const ScoreNote& one, const ScoreNote& next) {
        return one.span.end_s > steady_part(next.span).start_s;
      }) == notes.end();
  if (notes.empty() || !one_at_a_time) {
    compare("the recording", std::nullopt, {0, recording.seconds()});
  } else {
    for (const ScoreNote& note : notes) {
      compare(note_name(note.number), note.number, steady_part(note.span));
    }
  }
  return present_spectrum(comparisons, "the reference recording");
}

}  // namespace fuelle
