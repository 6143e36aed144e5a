// A dictionary as the host builds and examines it. synth/tracker/dictionary.h says how it is
// stored.
#pragma once

#include <array>
#include <map>

#include "fuelle/analysis/io/files.h"
#include "fuelle/analysis/io/json.h"
#include "fuelle/synth/tracker/dictionary.h"

namespace fuelle {

struct NoteTemplates {
  synth::PitchRecord record{};
  // By synth::NoteStage, then bin. Each adds up to 1.
  std::array<std::vector<float>, synth::note_stages> stages;

  const std::vector<float>& sustain() const {
    return stages[static_cast<std::size_t>(synth::NoteStage::sustain)];
  }
};

// Such as one string.
struct InstrumentPart {
  std::string name;
  // By note. It is never empty.
  std::map<int, NoteTemplates> heard;
};

struct Dictionary {
  int bins_per_octave = 60;
  int lowest_note = 0;
  int highest_note = 0;
  std::vector<InstrumentPart> parts;

  // For a note that was not heard, the nearest one's, shifted.
  NoteTemplates templates_of(const InstrumentPart& part, int note) const;
};

Bytes encode_dictionary(const Dictionary& dictionary);
Dictionary decode_dictionary(std::span<const std::uint8_t> bytes, const std::string& source);
// Checked, and ready for the engine.
Bytes read_dictionary_bytes(const Path& path);
Dictionary read_dictionary(const Path& path);
bool is_dictionary_file(const Path& path);

// For each part that is too noisy or inharmonic to track.
std::vector<std::string> dictionary_warnings(const Dictionary& dictionary);
Json describe_dictionary(const Dictionary& dictionary);

}  // namespace fuelle
