#include "fuelle/analysis/bank/bank.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/synth/bank/view.h"

namespace fuelle {
namespace {

static_assert(std::endian::native == std::endian::little, "banks are read and written in place");

constexpr float key_sound_full_scale = 32767;

// Gives the offset at which the items went.
template <typename Items>
std::uint32_t append_aligned(Bytes& bytes, const Items& items) {
  const auto offset = static_cast<std::uint32_t>(bytes.size());
  for (const std::byte byte : std::as_bytes(std::span(items))) {
    bytes.push_back(static_cast<std::uint8_t>(byte));
  }
  bytes.resize((bytes.size() + 3) / 4 * 4);
  return offset;
}

synth::ReedRecord append_reed(Bytes& bytes, const Reed& reed) {
  synth::ReedRecord record{.label = reed.label,
                           .evidence = reed.evidence,
                           .partial_count = static_cast<std::uint32_t>(reed.phases_rad.size()),
                           .breakpoint_count = static_cast<std::uint32_t>(reed.breakpoints.size()),
                           .source_bytes = static_cast<std::uint32_t>(reed.source.size())};
  record.data_offset = append_aligned(bytes, reed.breakpoints);
  append_aligned(bytes, reed.phases_rad);
  for (const std::vector<float>& amplitudes : reed.amplitudes) {
    append_aligned(bytes, amplitudes);
  }
  record.source_offset = append_aligned(bytes, reed.source);
  return record;
}

synth::KeySoundRecord append_key_sound(Bytes& bytes, const KeySound& key) {
  std::vector<std::int16_t> samples(key.sound.samples.size());
  std::ranges::transform(key.sound.samples, samples.begin(), [](float sample) {
    return static_cast<std::int16_t>(
        std::lround(std::clamp(sample, -1.0F, 1.0F) * key_sound_full_scale));
  });
  return {.on_release = key.on_release ? 1U : 0U,
          .sample_rate_hz = static_cast<float>(key.sound.rate_hz),
          .frames = static_cast<std::uint32_t>(samples.size()),
          .data_offset = append_aligned(bytes, samples)};
}

Reed decode_reed(const synth::BankView& bank, std::size_t index) {
  const synth::ReedView view = bank.reed(index);
  const synth::Span<const char> source = bank.source(*view.record);
  Reed reed{.label = view.record->label,
            .evidence = view.record->evidence,
            .source = decode_text({source.data(), source.size()}),
            .breakpoints = {view.breakpoints.begin(), view.breakpoints.end()},
            .phases_rad = {view.phases_rad.begin(), view.phases_rad.end()}};
  for (std::size_t point = 0; point < reed.breakpoints.size(); ++point) {
    reed.amplitudes.emplace_back(view.amplitudes(point).begin(), view.amplitudes(point).end());
  }
  return reed;
}

}  // namespace

Bytes encode_bank(const Bank& bank) {
  synth::BankHeader header{.version = synth::bank_version,
                           .reed_count = static_cast<std::uint32_t>(bank.reeds.size()),
                           .key_sound_count = static_cast<std::uint32_t>(bank.key_sounds.size()),
                           .instrument = bank.instrument};
  std::ranges::copy(synth::bank_magic, header.magic);
  Bytes bytes(sizeof header + header.reed_count * sizeof(synth::ReedRecord) +
              header.key_sound_count * sizeof(synth::KeySoundRecord));
  std::size_t position = sizeof header;
  const auto put = [&](const auto& record) {
    std::memcpy(&bytes[position], &record, sizeof record);
    position += sizeof record;
  };
  for (const Reed& reed : bank.reeds) {
    put(append_reed(bytes, reed));
  }
  for (const KeySound& key : bank.key_sounds) {
    put(append_key_sound(bytes, key));
  }
  header.byte_count = static_cast<std::uint32_t>(bytes.size());
  std::memcpy(bytes.data(), &header, sizeof header);
  header.checksum = synth::bank_checksum(bytes);
  std::memcpy(bytes.data(), &header, sizeof header);
  return bytes;
}

void require_sound(synth::BankStatus status, const std::string& source, std::string_view kind,
                   std::string_view command) {
  switch (status) {
    case synth::BankStatus::sound:
      return;
    case synth::BankStatus::not_a_bank:
      throw InputError("{}: this is not a {}; make one with `{}`", source, kind, command);
    case synth::BankStatus::newer_version:
      throw InputError("{}: a newer Fuelle made this {}; upgrade to read it", source, kind);
    case synth::BankStatus::truncated:
      throw InputError("{}: the {} is cut off; copy it again, or make it again with `{}`", source,
                       kind, command);
    case synth::BankStatus::corrupt:
      throw InputError("{}: the {} fails its checksum; copy it again, or make it again with `{}`",
                       source, kind, command);
    default:
      throw InputError("{}: the {} holds impossible values; make it again with `{}`", source, kind,
                       command);
  }
}

void require_bank(std::span<const std::uint8_t> bytes, const std::string& source) {
  require_sound(synth::check_bank(bytes), source, "bank", "fuelle capture");
}

Bank decode_bank(std::span<const std::uint8_t> bytes, const std::string& source) {
  require_bank(bytes, source);
  const synth::BankView view(bytes);
  Bank bank{.instrument = view.instrument()};
  for (std::size_t index = 0; index < view.reeds().size(); ++index) {
    bank.reeds.push_back(decode_reed(view, index));
  }
  for (const synth::KeySoundRecord& record : view.key_sounds()) {
    KeySound key{record.on_release != 0, {.rate_hz = record.sample_rate_hz}};
    for (const std::int16_t sample : view.samples(record)) {
      key.sound.samples.push_back(static_cast<float>(sample) / key_sound_full_scale);
    }
    bank.key_sounds.push_back(std::move(key));
  }
  return bank;
}

Bytes read_bank_bytes(const Path& path) {
  Bytes bytes = read_bytes(path, 1024 * megabyte);
  require_bank(bytes, display_name(path));
  return bytes;
}

Bank read_bank(const Path& path) {
  return decode_bank(read_bank_bytes(path), display_name(path));
}

}  // namespace fuelle
