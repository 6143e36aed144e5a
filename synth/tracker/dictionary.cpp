#include "fuelle/synth/tracker/dictionary.h"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <iterator>

#include "fuelle/synth/checksum.h"
#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace {

bool lies_within(float value, float low, float high) {
  return is_finite(value) && value >= low && value <= high;
}

bool has_valid_shape(const DictionaryHeader& header) {
  const std::uint32_t bins = header.bins_per_semitone;
  return (bins == 1 || bins == 3 || bins == 5) && header.lowest_note >= lowest_tracked_note &&
         header.lowest_note <= header.highest_note && header.highest_note <= highest_tracked_note &&
         header.part_count >= 1 && header.part_count <= max_dictionary_parts &&
         header.byte_count ==
             sizeof header + header.part_count *
                                 (sizeof(DictionaryPart) + header.pitches() * note_stages *
                                                               header.row_floats() * sizeof(float));
}

bool is_valid_part(const DictionaryPart& part) {
  return part.name[sizeof part.name - 1] == 0 &&
         std::all_of(
             std::begin(part.pitches), std::end(part.pitches), [](const PitchRecord& pitch) {
               return lies_within(pitch.cents, -100, 100) && lies_within(pitch.harmonicity, 0, 1) &&
                      lies_within(pitch.variability, 0, 1);
             });
}

}  // namespace

std::uint32_t dictionary_checksum(Span<const std::uint8_t> bytes) {
  constexpr std::size_t first = offsetof(DictionaryHeader, byte_count);
  return crc32({bytes.data() + first, bytes.size() - first});
}

BankStatus check_dictionary(Span<const std::uint8_t> bytes) {
  if (bytes.size() < sizeof dictionary_magic ||
      std::memcmp(bytes.data(), dictionary_magic, sizeof dictionary_magic) != 0) {
    return BankStatus::not_a_bank;
  }
  if (reinterpret_cast<std::uintptr_t>(bytes.data()) % alignof(DictionaryHeader) != 0) {
    return BankStatus::misaligned;
  }
  if (bytes.size() < sizeof(DictionaryHeader)) {
    return BankStatus::truncated;
  }
  const DictionaryView view(bytes);
  const DictionaryHeader& header = view.header();
  if (header.version != dictionary_version) {
    return header.version > dictionary_version ? BankStatus::newer_version : BankStatus::invalid;
  }
  if (header.byte_count > bytes.size()) {
    return BankStatus::truncated;
  }
  if (header.byte_count < sizeof header ||
      dictionary_checksum(bytes.first(header.byte_count)) != header.checksum) {
    return BankStatus::corrupt;
  }
  const bool valid = has_valid_shape(header) &&
                     std::all_of(view.parts().begin(), view.parts().end(), is_valid_part) &&
                     std::all_of(reinterpret_cast<const float*>(view.parts().end()),
                                 reinterpret_cast<const float*>(bytes.data() + header.byte_count),
                                 [](float value) { return lies_within(value, 0, 1); });
  return valid ? BankStatus::sound : BankStatus::invalid;
}

}  // namespace synth
}  // namespace fuelle
