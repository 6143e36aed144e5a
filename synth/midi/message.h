// A MIDI message other than SysEx. Channels count from 0 here, and from 1 wherever people see them.
#pragma once

#include <cstdint>

namespace fuelle {
namespace synth {

constexpr int midi_channels = 16;
constexpr int midi_notes = 128;
constexpr std::uint8_t sysex_start = 0xF0;
constexpr std::uint8_t sysex_end = 0xF7;

enum class MidiKind : std::uint8_t {
  note_off = 0x80,
  note_on = 0x90,
  key_pressure = 0xA0,
  controller = 0xB0,
  program = 0xC0,
  channel_pressure = 0xD0,
  pitch_bend = 0xE0,
  system = 0xF0,
};

namespace controllers {
constexpr std::uint8_t expression = 11;
// Controllers 0 to 31 have their low byte this much higher.
constexpr std::uint8_t low_byte_offset = 32;
constexpr std::uint8_t sustain = 64;
constexpr std::uint8_t brightness = 74;
constexpr std::uint8_t bellows_direction = 80;
constexpr std::uint8_t all_sound_off = 120;
constexpr std::uint8_t reset_all = 121;
// The mode messages above it end notes too.
constexpr std::uint8_t all_notes_off = 123;
}  // namespace controllers

struct MidiMessage {
  std::uint8_t status = 0;
  std::uint8_t data1 = 0;
  std::uint8_t data2 = 0;

  // A note-on of velocity 0 is a note-off.
  constexpr MidiKind kind() const {
    const auto stated = static_cast<MidiKind>(status & 0xF0);
    return stated == MidiKind::note_on && data2 == 0 ? MidiKind::note_off : stated;
  }
  constexpr std::uint8_t channel() const { return status & 0x0F; }

  // Of a pitch bend: from -1 to exactly 1.
  constexpr float bend() const {
    const int value = data2 * 128 + data1 - 8192;
    return static_cast<float>(value) / (value > 0 ? 8191.0F : 8192.0F);
  }

  // Bytes on the wire, with the status.
  constexpr int size() const {
    switch (kind()) {
      case MidiKind::program:
      case MidiKind::channel_pressure:
        return 2;
      case MidiKind::system:
        // Song position; time code and song select; the rest.
        return status == 0xF2 ? 3 : (status == 0xF1 || status == 0xF3 ? 2 : 1);
      default:
        return 3;
    }
  }
};

constexpr MidiMessage channel_message(MidiKind kind, int channel, int data1, int data2) {
  return {static_cast<std::uint8_t>(static_cast<int>(kind) | (channel & 0x0F)),
          static_cast<std::uint8_t>(data1 & 0x7F), static_cast<std::uint8_t>(data2 & 0x7F)};
}

constexpr MidiMessage note_on(int channel, int note, int velocity) {
  return channel_message(MidiKind::note_on, channel, note, velocity);
}

constexpr MidiMessage note_off(int channel, int note) {
  return channel_message(MidiKind::note_off, channel, note, 64);
}

constexpr MidiMessage control_change(int channel, int controller, int value) {
  return channel_message(MidiKind::controller, channel, controller, value);
}

// `bend` is from -1 to 1.
constexpr MidiMessage pitch_bend(int channel, double bend) {
  const auto value = static_cast<int>(8192.5 + bend * (bend > 0 ? 8191 : 8192));
  return channel_message(MidiKind::pitch_bend, channel, value % 128, value / 128);
}

}  // namespace synth
}  // namespace fuelle
