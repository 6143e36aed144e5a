#include "fuelle/analysis/measure/audition.h"

#include <algorithm>
#include <array>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/measure/measurement.h"
#include "fuelle/analysis/measure/note_bands.h"

namespace fuelle {
namespace {

// This much of a note that is played alone is left out, for latency and its attack.
constexpr double unsettled_share = 0.4;

}  // namespace

int depth_below_key(SoundView recording, const std::vector<ScoreNote>& notes) {
  // The 16-foot and 32-foot stops of an organ.
  constexpr std::array sub_octaves_semitones = {12, 24};
  // The tuning is not known yet, so this allows for over half a semitone.
  constexpr double within_cents = 60;
  // Within the range in which a partial counts as evidence, with room for its level to waver.
  constexpr double range_db = 35;
  // Enough to reach a sub-octave that is weaker than many of the partials above it.
  constexpr std::size_t most_peaks = 32;
  std::vector<double> depths;
  for (const TimeSpan& span : chord_spans(notes, recording.seconds())) {
    const auto is_held = [&](const ScoreNote& note) { return is_held_through(note, span); };
    if (std::ranges::count_if(notes, is_held) > 1) {
      continue;
    }
    const double hz = hz_from_note(std::ranges::find_if(notes, is_held)->number);
    const Spectrum spectrum =
        spectrum_of(recording.during({mix(span.start_s, span.end_s, unsettled_share), span.end_s}));
    const Spectrum background = spectrum_of(recording.during({0, notes[0].span.start_s}));
    int depth = 0;
    for (const SpectralPeak& peak : find_peaks(spectrum, range_db, most_peaks)) {
      for (const int semitones : sub_octaves_semitones) {
        const bool is_there =
            std::abs(cents_between(peak.hz, hz) - 100 * semitones) < within_cents &&
            peak.power > stands_out_power_ratio * band_at(background, peak.hz).power;
        depth = is_there ? std::max(depth, semitones) : depth;
      }
    }
    depths.push_back(depth);
  }
  return depths.empty() ? 0 : 12 * static_cast<int>(std::lround(median(depths) / 12));
}

std::vector<int> notes_with_clear_fundamentals(SoundView recording,
                                               const std::vector<ScoreNote>& notes) {
  // Either way. It holds the main lobe of a short note, and is far from the second partial.
  constexpr double band_share = 0.1;
  // Under a typical note. It leaves 12 dB to spare over the faintest partial that counts in a
  // chord.
  constexpr double faintest_fundamental_db = -28;
  const int depth = depth_below_key(recording, notes);
  std::vector<double> totals;
  std::vector<double> fundamentals;
  for (const ScoreNote& note : notes) {
    const SoundView sound = recording.during(
        {mix(note.span.start_s, note.span.end_s, unsettled_share), note.span.end_s});
    const double hz = hz_from_note(note.number - depth);
    totals.push_back(mean_power(sound.samples));
    fundamentals.push_back(
        spectrum_of(sound).band_power((1 - band_share) * hz, (1 + band_share) * hz));
  }
  const double background =
      notes.empty() ? 0 : mean_power(recording.during({0, notes[0].span.start_s}).samples);
  const double typical = median(totals);
  std::vector<int> numbers;
  for (std::size_t index = 0; index < notes.size(); ++index) {
    if (totals[index] > stands_out_power_ratio * background + silent_power &&
        fundamentals[index] > typical * power_from_db(faintest_fundamental_db)) {
      numbers.push_back(notes[index].number);
    }
  }
  return numbers;
}

}  // namespace fuelle
