#include "fuelle/synth/midi/parser.h"

namespace fuelle {
namespace synth {

MidiParser::Found MidiParser::feed(std::uint8_t byte) {
  constexpr std::uint8_t first_real_time_byte = 0xF8;
  if (byte >= first_real_time_byte) {
    found_ = {byte, 0, 0};
    return Found::message;
  }
  return byte >= 0x80 ? feed_status(byte) : feed_data(byte);
}

MidiParser::Found MidiParser::feed_status(std::uint8_t byte) {
  const bool was_in_sysex = pending_.status == sysex_start;
  pending_ = {byte, 0, 0};
  pending_data_bytes_ = 0;
  if (byte == sysex_start) {
    sysex_size_ = 0;
    sysex_overflowed_ = false;
    return Found::nothing;
  }
  if (pending_.size() > 1) {
    return Found::nothing;
  }
  found_ = pending_;
  pending_ = {};
  if (byte != sysex_end) {
    return Found::message;
  }
  if (!was_in_sysex) {
    return Found::nothing;
  }
  return sysex_overflowed_ ? Found::oversized_sysex : Found::sysex;
}

MidiParser::Found MidiParser::feed_data(std::uint8_t byte) {
  if (pending_.status == 0) {
    return Found::nothing;
  }
  if (pending_.status == sysex_start) {
    sysex_overflowed_ = sysex_size_ == max_sysex_bytes;
    if (!sysex_overflowed_) {
      sysex_[sysex_size_++] = byte;
    }
    return Found::nothing;
  }
  (pending_data_bytes_ == 0 ? pending_.data1 : pending_.data2) = byte;
  if (++pending_data_bytes_ < pending_.size() - 1) {
    return Found::nothing;
  }
  found_ = pending_;
  pending_data_bytes_ = 0;
  // Only channel messages leave a running status.
  if (pending_.kind() == MidiKind::system) {
    pending_ = {};
  }
  return Found::message;
}

}  // namespace synth
}  // namespace fuelle
