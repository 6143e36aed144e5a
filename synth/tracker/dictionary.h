// A PLCA dictionary as it is stored, and a view that reads it in place.
//
//   DictionaryHeader, DictionaryPart[part_count], float[part][pitch][stage][row_floats()]
#pragma once

#include "fuelle/synth/bank/view.h"

namespace fuelle {
namespace synth {

constexpr char dictionary_magic[8] = {'F', 'U', 'E', 'L', 'D', 'I', 'C', 'T'};
constexpr std::uint32_t dictionary_version = 1;
constexpr std::uint32_t max_dictionary_parts = 12;
constexpr int lowest_tracked_note = 28;
constexpr int highest_tracked_note = 108;
constexpr std::size_t max_tracked_pitches = highest_tracked_note - lowest_tracked_note + 1;

// Every template covers these notes, from its first bin up to but not including the other.
constexpr int first_bin_note = 24;
constexpr int end_bin_note = 112;
// Zeros either side of a template, into which it may be shifted.
constexpr std::size_t template_padding = 4;

// A pitch has a template for its first 20 ms, which are too short to show sharp partials.
enum class NoteStage : std::uint32_t { attack, sustain };
constexpr std::size_t note_stages = 2;

struct DictionaryHeader {
  char magic[8];
  std::uint32_t version;
  // CRC-32 of every byte after this field.
  std::uint32_t checksum;
  std::uint32_t byte_count;
  // 1, 3 or 5.
  std::uint32_t bins_per_semitone;
  std::uint32_t lowest_note;
  std::uint32_t highest_note;
  std::uint32_t part_count;

  std::size_t pitches() const { return highest_note - lowest_note + 1; }
  std::size_t bins() const {
    return std::size_t{bins_per_semitone} * (end_bin_note - first_bin_note);
  }
  std::size_t row_floats() const { return bins() + 2 * template_padding; }
};

struct PitchRecord {
  // Notes that its templates were made from. With none, they are a neighbour's, shifted.
  std::uint32_t notes_heard;
  // From equal temperament on 440 Hz.
  float cents;
  // The share of its sound that lies on its harmonics.
  float harmonicity;
  // The share by which a frame of it usually differs from its template.
  float variability;
};

struct DictionaryPart {
  // UTF-8, ended by a zero.
  char name[64];
  // From lowest_tracked_note.
  PitchRecord pitches[max_tracked_pitches];
};

static_assert(sizeof(DictionaryHeader) == 36 && sizeof(DictionaryPart) == 1360,
              "changing the layout takes a new dictionary_version and a migration");

// Reads every byte, so it is not for use while playing.
BankStatus check_dictionary(Span<const std::uint8_t> bytes);
// What DictionaryHeader::checksum should be.
std::uint32_t dictionary_checksum(Span<const std::uint8_t> bytes);

// Only for bytes that check_dictionary found sound. Pitches count from the lowest note.
class DictionaryView {
 public:
  DictionaryView() = default;
  explicit DictionaryView(Span<const std::uint8_t> bytes)
      : header_(reinterpret_cast<const DictionaryHeader*>(bytes.data())) {}

  const DictionaryHeader& header() const { return *header_; }
  Span<const DictionaryPart> parts() const {
    return {reinterpret_cast<const DictionaryPart*>(header_ + 1), header_->part_count};
  }
  const PitchRecord& record(std::size_t part, std::size_t pitch) const {
    return parts()[part].pitches[header_->lowest_note - lowest_tracked_note + pitch];
  }

  // Its first bin. Its bins add up to 1.
  const float* row(std::size_t part, std::size_t pitch, NoteStage stage) const {
    const std::size_t index =
        (part * header_->pitches() + pitch) * note_stages + static_cast<std::size_t>(stage);
    return reinterpret_cast<const float*>(parts().end()) + index * header_->row_floats() +
           template_padding;
  }

 private:
  const DictionaryHeader* header_ = nullptr;
};

}  // namespace synth
}  // namespace fuelle
