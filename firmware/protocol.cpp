#include "fuelle/firmware/protocol.h"

#include <cstring>

namespace fuelle {
namespace firmware {
namespace {

// The manufacturer number that MIDI sets aside for research.
constexpr std::uint8_t non_commercial_id = 0x7D;
constexpr std::uint8_t product_id = 'F';
constexpr std::size_t header_bytes = 4;

}  // namespace

PacketWriter::PacketWriter(Command command) {
  bytes_[size_++] = synth::sysex_start;
  put(non_commercial_id);
  put(product_id);
  put(protocol_version);
  put(static_cast<std::uint32_t>(command));
}

void PacketWriter::put(std::uint32_t value) {
  if (size_ + 1 < sizeof bytes_) {
    bytes_[size_++] = static_cast<std::uint8_t>(value & 0x7F);
    bytes_[size_] = synth::sysex_end;
  }
}

PacketWriter& PacketWriter::number(std::uint32_t value) {
  for (int shift = 0; shift < 32; shift += 7) {
    put(value >> shift);
  }
  return *this;
}

PacketWriter& PacketWriter::real(float value) {
  std::uint32_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return number(bits);
}

PacketWriter& PacketWriter::text(const char* value) {
  for (std::size_t index = 0; index < max_text_length && value[index] != 0; ++index) {
    put(static_cast<std::uint8_t>(value[index]));
  }
  put(0);
  return *this;
}

PacketReader::PacketReader(Span<const std::uint8_t> sysex)
    : sysex_(sysex),
      position_(header_bytes),
      ours_(sysex.size() >= header_bytes && sysex[0] == non_commercial_id &&
            sysex[1] == product_id) {}

std::uint8_t PacketReader::take() {
  complete_ = complete_ && position_ < sysex_.size();
  return complete_ ? sysex_[position_++] : 0;
}

std::uint32_t PacketReader::number() {
  std::uint32_t value = 0;
  for (int shift = 0; shift < 32; shift += 7) {
    value |= std::uint32_t{take()} << shift;
  }
  return complete_ ? value : 0;
}

float PacketReader::real() {
  const std::uint32_t bits = number();
  float value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

const char* PacketReader::text() {
  const std::size_t start = position_;
  while (take() != 0) {
  }
  return complete_ ? reinterpret_cast<const char*>(&sysex_[start]) : "";
}

}  // namespace firmware
}  // namespace fuelle
