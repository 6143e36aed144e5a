#include "fuelle/synth/bank/view.h"

#include <algorithm>
#include <cstring>

#include "fuelle/synth/checksum.h"

namespace fuelle {
namespace synth {
namespace {

// The ranges below are far wider than any instrument. They keep the engine's arithmetic finite.
constexpr float largest_level = 1e6F;
constexpr float largest_slope_cents_per_kpa = 1e4F;

bool within(float value, float low, float high) {
  return is_finite(value) && value >= low && value <= high;
}

bool fits(std::uint64_t offset, std::uint64_t bytes, const BankHeader& header) {
  return offset % 4 == 0 && offset + bytes <= header.byte_count;
}

bool is_valid(const TimingLaw& law) {
  return within(law.alpha, -0.5F, 0.5F) && within(law.beta, -20, 20) && within(law.gamma, -1, 1);
}

bool is_valid(const DetuneLaw& law) {
  for (const float coefficient : law.coefficients) {
    if (!within(coefficient, -largest_slope_cents_per_kpa, largest_slope_cents_per_kpa)) {
      return false;
    }
  }
  return within(law.lowest_note, 0, 140) && within(law.highest_note, law.lowest_note, 140);
}

bool is_valid(const InstrumentRecord& instrument) {
  return within(instrument.concert_pitch_hz, 392, 494) &&
         within(instrument.loudest_rms, 1e-9F, largest_level) && is_valid(instrument.attack) &&
         is_valid(instrument.release) && is_valid(instrument.detune);
}

bool is_valid(const ReedLabel& label) {
  return label.note < 128 && label.hand <= Hand::unknown && label.direction <= Direction::unknown &&
         label.rank <= Rank::unison && label.company <= Company::mixed_in &&
         within(label.hz, 8, 20000) && within(label.wind_corner_hz, 10, 1e5F) &&
         within(label.detune_cents_per_kpa, -largest_slope_cents_per_kpa,
                largest_slope_cents_per_kpa);
}

bool is_valid(const ReedRecord& reed, const BankHeader& header) {
  const std::uint64_t partials = reed.partial_count;
  const std::uint64_t breakpoints = reed.breakpoint_count;
  const std::uint64_t data_bytes =
      breakpoints * sizeof(Breakpoint) + (breakpoints + 1) * partials * sizeof(float);
  return is_valid(reed.label) && partials >= 1 && partials <= max_reed_partials &&
         breakpoints >= 1 && breakpoints <= max_reed_breakpoints &&
         fits(reed.data_offset, data_bytes, header) &&
         fits(reed.source_offset, reed.source_bytes, header);
}

bool is_valid(const ReedView& reed) {
  float previous_pa = 0;
  for (const Breakpoint& breakpoint : reed.breakpoints) {
    if (!within(breakpoint.pressure_pa, previous_pa + 0.01F, 1e5F) ||
        !within(breakpoint.rms, 1e-12F, largest_level) ||
        !within(breakpoint.wind_rms, 0, largest_level)) {
      return false;
    }
    previous_pa = breakpoint.pressure_pa;
  }
  const float* end = reed.amplitudes(reed.breakpoints.size() - 1).end();
  return std::all_of(reed.phases_rad.begin(), reed.phases_rad.end(),
                     [](float phase) { return within(phase, -7, 7); }) &&
         std::all_of(reed.all_amplitudes, end,
                     [](float amplitude) { return within(amplitude, 0, largest_level); });
}

bool is_valid(const BankView& bank) {
  const BankHeader& header = bank.header();
  if (header.reed_count < 1 || header.reed_count > max_bank_reeds ||
      header.key_sound_count > max_key_sounds || !is_valid(header.instrument) ||
      !fits(
          sizeof header,
          header.reed_count * sizeof(ReedRecord) + header.key_sound_count * sizeof(KeySoundRecord),
          header)) {
    return false;
  }
  for (std::size_t index = 0; index < header.reed_count; ++index) {
    if (!is_valid(bank.reeds()[index], header) || !is_valid(bank.reed(index))) {
      return false;
    }
  }
  const Span<const KeySoundRecord> sounds = bank.key_sounds();
  return std::all_of(sounds.begin(), sounds.end(), [&](const KeySoundRecord& sound) {
    return within(sound.sample_rate_hz, 1000, 1e6F) &&
           fits(sound.data_offset, std::uint64_t{sound.frames} * sizeof(std::int16_t), header);
  });
}

}  // namespace

std::uint32_t bank_checksum(Span<const std::uint8_t> bytes) {
  constexpr std::size_t first = offsetof(BankHeader, byte_count);
  return crc32({bytes.data() + first, bytes.size() - first});
}

BankStatus check_bank(Span<const std::uint8_t> bytes) {
  if (bytes.size() < sizeof bank_magic ||
      std::memcmp(bytes.data(), bank_magic, sizeof bank_magic) != 0) {
    return BankStatus::not_a_bank;
  }
  if (reinterpret_cast<std::uintptr_t>(bytes.data()) % alignof(BankHeader) != 0) {
    return BankStatus::misaligned;
  }
  if (bytes.size() < sizeof(BankHeader)) {
    return BankStatus::truncated;
  }
  const BankView bank(bytes);
  const BankHeader& header = bank.header();
  if (header.version != bank_version) {
    return header.version > bank_version ? BankStatus::newer_version : BankStatus::corrupt;
  }
  if (bytes.size() < header.byte_count) {
    return BankStatus::truncated;
  }
  if (header.byte_count < sizeof header ||
      bank_checksum(bytes.first(header.byte_count)) != header.checksum) {
    return BankStatus::corrupt;
  }
  return is_valid(bank) ? BankStatus::sound : BankStatus::invalid;
}

ReedView BankView::reed(std::size_t index) const {
  const ReedRecord& record = reeds()[index];
  const auto* phases = at<float>(record.data_offset + record.breakpoint_count * sizeof(Breakpoint));
  return {&record,
          {at<Breakpoint>(record.data_offset), record.breakpoint_count},
          {phases, record.partial_count},
          phases + record.partial_count};
}

}  // namespace synth
}  // namespace fuelle
