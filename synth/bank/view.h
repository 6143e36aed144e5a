// Checks a bank and reads it where it lies, in RAM or flash.
//
//   if (check_bank(bytes) == BankStatus::sound) { BankView bank(bytes); ... }
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/bank/format.h"
#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {

enum class BankStatus { sound, not_a_bank, newer_version, misaligned, truncated, corrupt, invalid };

// Reads every byte, so it is not for use while playing.
BankStatus check_bank(Span<const std::uint8_t> bytes);

// What BankHeader::checksum should be.
std::uint32_t bank_checksum(Span<const std::uint8_t> bytes);

struct ReedView {
  const ReedRecord* record;
  Span<const Breakpoint> breakpoints;
  Span<const float> phases_rad;
  const float* all_amplitudes;

  // Of partials 1, 2, 3...
  Span<const float> amplitudes(std::size_t breakpoint) const {
    return {all_amplitudes + breakpoint * phases_rad.size(), phases_rad.size()};
  }
};

// Only for bytes that check_bank found sound.
class BankView {
 public:
  BankView() = default;
  explicit BankView(Span<const std::uint8_t> bytes) : bytes_(bytes.data()) {}

  const BankHeader& header() const { return *at<BankHeader>(0); }
  const InstrumentRecord& instrument() const { return header().instrument; }
  Span<const ReedRecord> reeds() const {
    return {at<ReedRecord>(sizeof(BankHeader)), header().reed_count};
  }
  Span<const KeySoundRecord> key_sounds() const {
    const std::size_t offset = sizeof(BankHeader) + header().reed_count * sizeof(ReedRecord);
    return {at<KeySoundRecord>(offset), header().key_sound_count};
  }

  ReedView reed(std::size_t index) const;
  Span<const char> source(const ReedRecord& reed) const {
    return {at<char>(reed.source_offset), reed.source_bytes};
  }
  Span<const std::int16_t> samples(const KeySoundRecord& sound) const {
    return {at<std::int16_t>(sound.data_offset), sound.frames};
  }

 private:
  template <typename T>
  const T* at(std::size_t offset) const {
    return reinterpret_cast<const T*>(bytes_ + offset);
  }

  const std::uint8_t* bytes_ = nullptr;
};

}  // namespace synth
}  // namespace fuelle
