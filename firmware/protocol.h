// The SysEx protocol between a host and the device program; docs/protocol.md lists the fields.
//
//   F0 7D 46 <version> <command> <fields> F7
//
// Every request gets one reply with the same command plus 0x40, or `refused`. A reader ignores
// fields after those it knows, so that later versions can add some.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/midi/parser.h"
#include "fuelle/synth/span.h"

namespace fuelle {
namespace firmware {

using synth::Span;

constexpr std::uint8_t protocol_version = 1;

enum class Command : std::uint8_t {
  identify = 1,
  set_parameter = 2,
  get_parameter = 3,
  reset = 4,
  telemetry = 5,
  thru = 6,
  clicks = 7,
  defaults = 8,
  refused = 0x7F,
};

constexpr Command reply_to(Command request) {
  return static_cast<Command>(static_cast<int>(request) | 0x40);
}

enum class Refusal : std::uint8_t { unknown_command = 1, malformed, unknown_parameter, too_new };

class PacketWriter {
 public:
  explicit PacketWriter(Command command);

  PacketWriter& number(std::uint32_t value);
  PacketWriter& real(float value);
  // ASCII, cut to max_text_length.
  PacketWriter& text(const char* value);

  // From F0 to F7.
  Span<const std::uint8_t> bytes() const { return {bytes_, size_ + 1}; }

  static constexpr std::size_t max_text_length = 40;

 private:
  void put(std::uint32_t value);

  std::uint8_t bytes_[synth::MidiParser::max_sysex_bytes + 2] = {};
  std::size_t size_ = 0;
};

class PacketReader {
 public:
  // `sysex` lacks the F0 and F7, as MidiParser gives it.
  explicit PacketReader(Span<const std::uint8_t> sysex);

  // False for somebody else's SysEx.
  bool is_ours() const { return ours_; }
  std::uint8_t version() const { return sysex_[2]; }
  Command command() const { return static_cast<Command>(sysex_[3]); }

  // Past the end these give zero or "", and complete() turns false.
  std::uint32_t number();
  float real();
  const char* text();
  bool complete() const { return complete_; }

 private:
  std::uint8_t take();

  Span<const std::uint8_t> sysex_;
  std::size_t position_;
  bool ours_;
  bool complete_ = true;
};

}  // namespace firmware
}  // namespace fuelle
