#include "fuelle/analysis/measure/note_bands.h"

#include <algorithm>
#include <set>

#include "fuelle/analysis/base/units.h"

namespace fuelle {

Spectrum spectrum_of(SoundView sound) {
  return power_spectrum(sound, longest_band_window_s, Window::blackman_harris);
}

Band band_at(const Spectrum& spectrum, double hz) {
  const std::size_t low =
      std::max<std::size_t>(spectrum.bin_at(hz * ratio_from_cents(-note_band_cents)), 1);
  const std::size_t high =
      std::min(spectrum.bin_at(hz * ratio_from_cents(note_band_cents)), spectrum.power.size() - 2);
  // A Blackman-Harris window spreads a tone's power over two bins' worth.
  constexpr double tone_to_bin_power_ratio = 2;
  Band band;
  for (std::size_t bin = low; bin <= high; ++bin) {
    const double power = spectrum.power[bin];
    const bool is_peak = power >= spectrum.power[bin - 1] && power >= spectrum.power[bin + 1];
    if (std::pair(is_peak, tone_to_bin_power_ratio * power) > std::pair(band.is_peak, band.power)) {
      band = {tone_to_bin_power_ratio * power, is_peak};
    }
  }
  return band;
}

bool is_held_through(const ScoreNote& note, TimeSpan span) {
  return note.span.start_s <= span.start_s && note.span.end_s >= span.end_s;
}

std::vector<TimeSpan> chord_spans(const std::vector<ScoreNote>& notes, double recording_s) {
  // Anything shorter is keys that were meant to move together, and has too coarse a spectrum.
  constexpr double shortest_chord_s = 0.05;
  std::set<double> changes_s;
  for (const ScoreNote& note : notes) {
    changes_s.insert(
        {std::min(note.span.start_s, recording_s), std::min(note.span.end_s, recording_s)});
  }
  std::vector<TimeSpan> spans;
  TimeSpan span;
  for (const double change_s : changes_s) {
    span = {span.end_s, change_s};
    if (span.seconds() >= shortest_chord_s &&
        std::ranges::any_of(notes,
                            [&](const ScoreNote& note) { return is_held_through(note, span); })) {
      spans.push_back(span);
    }
  }
  return spans;
}

double seconds_to_resolve(int note) {
  // A neighbour's main lobe then ends about where the note's own band starts.
  constexpr double semitone_lobes = 1.5;
  // High notes are resolved sooner, but partials that beat need time to show.
  constexpr double shortest_window_s = 2 * chord_settling_s;
  const double semitone_hz = hz_from_note(note + 1) - hz_from_note(note);
  return chord_settling_s + std::clamp(semitone_lobes * blackman_harris_lobe_bins / semitone_hz,
                                       shortest_window_s, longest_band_window_s);
}

}  // namespace fuelle
