// From the notes that were played at one pitch to its templates.
#pragma once

#include "fuelle/analysis/tracker/dictionary.h"
#include "fuelle/analysis/tracker/played_notes.h"

namespace fuelle {

struct NoteEvidence {
  double pitch = 0;
  // By synth::NoteStage: some spectra, each of which adds up to 1.
  std::array<std::vector<std::vector<float>>, synth::note_stages> stages;
};

NoteEvidence gather_evidence(const PlayedNote& note, int bins_per_octave);
NoteTemplates median_templates(int note, const std::vector<const NoteEvidence*>& evidence,
                               int bins_per_octave);

}  // namespace fuelle
