// How far the timbre of each note is from its reference.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter spectrum_meter;

struct NoteComparison {
  std::string name;
  std::optional<int> note;
  // All are not_measured where the note or its reference is silent.
  // RMS over the partials within 40 dB of the strongest in either sound and under 10 kHz, after
  // matching gain and pitch.
  double error_db = not_measured;
  // The same over sixth-octave bands, noise included.
  double log_spectral_distance_db = not_measured;
  double centroid_error_percent = not_measured;
  double pitch_error_cents = not_measured;
  double gain_db = not_measured;
  bool has_reference = false;
  Plot partials;
  std::vector<Excerpt> excerpts;
};

// Both are the same steady stretch of a note. Their rates, gains and polarities may differ. A
// pair of reeds that beats less than once in it can add a decibel or so.
NoteComparison compare_note(std::string name, std::optional<int> note, SoundView heard,
                            SoundView reference);

// Keeps the plot and sound of the worst note only.
void add_comparison(std::vector<NoteComparison>& comparisons, NoteComparison comparison);

// `reference` says in words what the notes were compared with.
Measurement present_spectrum(const std::vector<NoteComparison>& comparisons,
                             const std::string& reference);

// Finds the delay between two recordings of one performance, then compares each of `notes`, whose
// times are the recording's. With none, it compares all that sounds as one.
Measurement measure_spectrum(SoundView recording, SoundView reference,
                             const std::vector<ScoreNote>& notes = {});

// The part of a note that is past its attack and any likely latency.
TimeSpan steady_part(TimeSpan note);

}  // namespace fuelle
