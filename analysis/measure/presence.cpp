#include "fuelle/analysis/measure/presence.h"

#include <algorithm>
#include <array>
#include <optional>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/measure/audition.h"
#include "fuelle/analysis/measure/measurement.h"
#include "fuelle/analysis/measure/note_bands.h"

namespace fuelle {
namespace {

// Higher partials are weak, and nearly always lie on those of other notes.
constexpr int evidence_partials = 4;
// A released note may go on hiding others for this long.
constexpr double release_tail_s = 0.3;

// The instrument's tuning, as a ratio to A440.
double find_tuning(SoundView recording, const std::vector<ScoreNote>& notes) {
  // Just short of halfway to the next note.
  constexpr double widest_tuning_cents = 48;
  // A band that is 30 dB under the whole sound holds no fundamental to go by.
  constexpr double least_power_share = 1e-3;
  std::vector<double> cents;
  for (const ScoreNote& note : notes) {
    const TimeSpan span = {
        std::max(note.span.start_s, note.span.end_s - seconds_to_resolve(note.number)),
        note.span.end_s};
    const Spectrum spectrum = spectrum_of(recording.during(span));
    const double hz = hz_from_note(note.number);
    const double low_hz = hz * ratio_from_cents(-widest_tuning_cents);
    const double high_hz = hz * ratio_from_cents(widest_tuning_cents);
    if (spectrum.band_power(low_hz, high_hz) >
        silent_power + least_power_share * spectrum.band_power(0, spectrum.top_hz())) {
      cents.push_back(cents_between(hz, spectrum.band_centre_hz(low_hz, high_hz)));
    }
  }
  return cents.empty() ? 1 : ratio_from_cents(median(cents));
}

// What is known of one note, by the indices of chords.
struct Witness {
  ScoreNote note;
  double hz = 0;
  std::optional<std::size_t> last_heard;
  std::optional<std::size_t> first_missed;
  // Since when its place has been empty while hidden. Partials that cancel leave it so for a while.
  std::optional<std::size_t> empty_since;
  // Failing a clear view: when one of its partials last stood well over what was there without it.
  std::optional<std::size_t> last_stood_out;
  bool had_clear_view = false;
  std::array<double, evidence_partials> power_without{};

  bool is_missing(std::size_t chord) const {
    const std::optional<std::size_t> since = first_missed ? first_missed : empty_since;
    return since && *since <= chord;
  }
  bool is_heard(std::size_t chord) const {
    const std::optional<std::size_t> last = had_clear_view ? last_heard : last_stood_out;
    return last && *last >= chord && !is_missing(chord);
  }
};

class Listener {
 public:
  Listener(SoundView recording, const std::vector<ScoreNote>& notes)
      : recording_(recording),
        background_(spectrum_of(recording.during({0, notes[0].span.start_s}))) {
    const double tuning = find_tuning(recording, notes);
    for (const ScoreNote& note : notes) {
      witnesses_.push_back({note, tuning * hz_from_note(note.number)});
    }
    // Lower notes are judged first, since those found missing hide nothing.
    std::ranges::stable_sort(witnesses_, {}, &Witness::hz);
  }

  void listen(std::size_t chord, TimeSpan span) {
    // Under the mean of the held notes. What is fainter may be their distortion.
    constexpr double faintest_partial_db = -40;
    // Against the lowest note. No partial lies in the octave under it, short of its own skirt.
    constexpr double empty_low_ratio = 0.5;
    constexpr double empty_high_ratio = 0.9;
    // Even a short chord keeps two thirds of its length to be heard in.
    constexpr double least_length_to_skip_ratio = 3;
    const double skipped_s =
        std::min(chord_settling_s, span.seconds() / least_length_to_skip_ratio);
    const SoundView sound = recording_.during({span.start_s + skipped_s, span.end_s});
    const Spectrum spectrum = spectrum_of(sound);
    const auto is_held = [&](const Witness& witness) {
      return is_held_through(witness.note, span);
    };
    const double lowest_hz = std::ranges::find_if(witnesses_, is_held)->hz;
    const double typical_power =
        mean_power(sound.samples) / static_cast<double>(std::ranges::count_if(witnesses_, is_held));
    const View view = {
        chord,
        span,
        spectrum,
        blackman_harris_lobe_bins / std::min(sound.seconds(), longest_band_window_s),
        std::max(typical_power * power_from_db(faintest_partial_db), silent_power),
        noise_in(spectrum, lowest_hz * empty_low_ratio, lowest_hz * empty_high_ratio)};
    for (Witness& witness : witnesses_) {
      if (is_held_through(witness.note, span) && !witness.first_missed) {
        judge(witness, view);
      } else if (witness.note.span.start_s >= span.end_s) {
        for (int number = 1; number <= evidence_partials; ++number) {
          double& power = witness.power_without.at(number - 1);
          power = std::max(power, band_at(spectrum, number * witness.hz).power);
        }
      }
    }
  }

  Chord count(std::size_t chord, TimeSpan span) const {
    Chord counts{span};
    for (const Witness& witness : witnesses_) {
      if (is_held_through(witness.note, span)) {
        ++counts.held;
        counts.heard += witness.is_heard(chord) ? 1 : 0;
        counts.missing +=
            !witness.is_heard(chord) && (witness.first_missed || witness.empty_since) ? 1 : 0;
      }
    }
    return counts;
  }

 private:
  struct View {
    std::size_t chord;
    TimeSpan span;
    const Spectrum& spectrum;
    double lobe_hz;
    // Of a partial that counts.
    double faintest_power;
    double noise_below_notes;
  };

  // The mean power of a bin of noise, told by the quietest.
  static double noise_in(const Spectrum& spectrum, double low_hz, double high_hz) {
    // Partials may fill the other bins. The power in a bin of noise is spread exponentially, so its
    // mean is 1 / ln(4 / 3) times its lower quartile.
    constexpr double quiet_quantile = 0.25;
    constexpr double mean_to_quiet_power_ratio = 3.5;
    const auto bins = std::span(spectrum.power)
                          .subspan(spectrum.bin_at(low_hz),
                                   spectrum.bin_at(high_hz) - spectrum.bin_at(low_hz) + 1);
    return mean_to_quiet_power_ratio * quantile({bins.begin(), bins.end()}, quiet_quantile);
  }

  // With `newer_only`, notes that were already sounding without this one do not count.
  bool is_hidden(const Witness& witness, double hz, const View& view, bool newer_only) const {
    return std::ranges::any_of(witnesses_, [&](const Witness& other) {
      const TimeSpan& span = other.note.span;
      const bool sounds = span.start_s < view.span.end_s &&
                          span.end_s + release_tail_s > view.span.start_s && !other.first_missed;
      const double nearest_hz = std::max(std::round(hz / other.hz), 1.0) * other.hz;
      return &other != &witness && sounds &&
             (!newer_only || span.start_s >= witness.note.span.start_s) &&
             std::abs(nearest_hz - hz) <
                 std::max(view.lobe_hz, hz * (ratio_from_cents(2 * note_band_cents) - 1));
    });
  }

  void judge(Witness& witness, const View& view) const {
    // Of half the sample rate. Above it, converters' filters cut partials off.
    constexpr double passband_share = 0.9;
    // Against the partial: about a fifth either way, to hold enough bins between the notes.
    constexpr double noise_low_ratio = 0.6;
    constexpr double noise_high_ratio = 1.5;
    // Bands read double, so this is a bin at 20 times the mean, which one in 500 million is.
    constexpr double over_noise_power_ratio = 40;
    bool heard = false;
    bool fundamental_gone = false;
    for (int number = 1; number <= evidence_partials &&
                         number * witness.hz < passband_share * view.spectrum.top_hz();
         ++number) {
      const double hz = number * witness.hz;
      const Band band = band_at(view.spectrum, hz);
      const double noise =
          std::min(noise_in(view.spectrum, noise_low_ratio * hz, noise_high_ratio * hz),
                   view.noise_below_notes);
      const double needed = std::max({view.faintest_power, over_noise_power_ratio * noise,
                                      stands_out_power_ratio * band_at(background_, hz).power});
      const bool audible = band.is_peak && band.power > needed;
      const bool clear = !is_hidden(witness, hz, view, false);
      heard = heard || (clear && audible);
      if (audible && band.power > stands_out_power_ratio * witness.power_without.at(number - 1) &&
          !is_hidden(witness, hz, view, true)) {
        witness.last_stood_out = view.chord;
      }
      if (number == 1) {
        fundamental_gone = clear && !audible;
        const bool empty = band.power < view.faintest_power;
        witness.empty_since =
            empty ? std::optional(witness.empty_since.value_or(view.chord)) : std::nullopt;
      }
    }
    if (heard) {
      witness.last_heard = view.chord;
      witness.empty_since.reset();
      witness.last_stood_out = view.chord;
    } else if (fundamental_gone && witness.last_stood_out != view.chord) {
      witness.first_missed = view.chord;
    }
    // A clear view that ends before the note does says nothing of the rest.
    witness.had_clear_view = heard || witness.first_missed;
  }

  SoundView recording_;
  Spectrum background_;
  std::vector<Witness> witnesses_;
};

}  // namespace

std::vector<Chord> hear_chords(SoundView recording, const std::vector<ScoreNote>& keys) {
  const std::vector<TimeSpan> spans = chord_spans(keys, recording.seconds());
  if (spans.empty()) {
    return {};
  }
  std::vector<ScoreNote> notes = keys;
  const int depth = depth_below_key(recording, keys);
  for (ScoreNote& note : notes) {
    note.number -= depth;
  }
  Listener listener(recording, notes);
  for (std::size_t chord = 0; chord < spans.size(); ++chord) {
    listener.listen(chord, spans[chord]);
  }
  std::vector<Chord> chords;
  for (std::size_t chord = 0; chord < spans.size(); ++chord) {
    chords.push_back(listener.count(chord, spans[chord]));
  }
  return chords;
}

}  // namespace fuelle
