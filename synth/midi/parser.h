// Reads a MIDI byte stream: running status, real-time bytes anywhere, and SysEx.
//
//   if (parser.feed(byte) == MidiParser::Found::message) use(parser.message());
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/midi/message.h"
#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {

class MidiParser {
 public:
  static constexpr std::size_t max_sysex_bytes = 128;

  enum class Found { nothing, message, sysex, oversized_sysex };

  // Real-time safe.
  Found feed(std::uint8_t byte);

  // Each is valid until the next byte.
  MidiMessage message() const { return found_; }
  // Without the start and end bytes.
  Span<const std::uint8_t> sysex() const { return {sysex_, sysex_size_}; }

 private:
  Found feed_status(std::uint8_t byte);
  Found feed_data(std::uint8_t byte);

  MidiMessage pending_;
  int pending_data_bytes_ = 0;
  MidiMessage found_;
  std::uint8_t sysex_[max_sysex_bytes] = {};
  std::size_t sysex_size_ = 0;
  bool sysex_overflowed_ = false;
};

}  // namespace synth
}  // namespace fuelle
