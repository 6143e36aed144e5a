// Pictures of a dictionary, and of the notes that were tracked with one.
#pragma once

#include "fuelle/analysis/tracker/track.h"
#include "fuelle/analysis/tracker/train.h"

namespace fuelle {

Plot dictionary_plot(const Dictionary& dictionary, const InstrumentPart& part);
// A self-contained page.
std::string training_report(const Training& training, const std::string& title);

Plot piano_roll(const std::vector<FoundNote>& notes);
// SVG if the name ends in ".svg", and otherwise a page.
void write_piano_roll(const Path& path, const std::vector<FoundNote>& notes,
                      const std::string& title);

}  // namespace fuelle
