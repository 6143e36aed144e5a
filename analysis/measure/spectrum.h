// How far the timbre of each note is from its reference.
#pragma once

#include <string>
#include <vector>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/measure/meter.h"
#include "fuelle/analysis/measure/note_comparison.h"

namespace fuelle {

extern const Meter spectrum_meter;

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
