#include "fuelle/rigs/drivers/virtual_time/wire.h"

#include <algorithm>
#include <array>

namespace fuelle {

VirtualWire::VirtualWire(double baud, double frames_per_s, const Faults& faults, std::uint32_t seed)
    : byte_s_(10 / baud), frames_per_s_(frames_per_s), faults_(faults), random_(seed) {}

double VirtualWire::send(double time_s, const Bytes& bytes) {
  const bool rewrites = faults_.voice_cap || faults_.stuck_note || faults_.detune_cents != 0;
  const double late_s = random_.between(0, 1) * faults_.jitter_ms / 1000;
  free_s_ = std::max(free_s_, time_s);
  for (const std::uint8_t byte : bytes) {
    free_s_ += byte_s_;
    last_frame_ =
        std::max<std::int64_t>(last_frame_, std::llround((free_s_ + late_s) * frames_per_s_));
    if (!rewrites || bytes.front() == synth::sysex_start) {
      arriving_.push_back({last_frame_, byte});
    } else if (parser_.feed(byte) == synth::MidiParser::Found::message) {
      for (const MidiMessage message : sabotage(parser_.message())) {
        const std::array whole = {message.status, message.data1, message.data2};
        for (const std::uint8_t part :
             std::span(whole).first(static_cast<std::size_t>(message.size()))) {
          arriving_.push_back({last_frame_, part});
        }
      }
    }
  }
  return free_s_;
}

std::vector<MidiMessage> VirtualWire::sabotage(MidiMessage message) {
  const bool pressed = message.kind() == MidiKind::note_on;
  const bool released = message.kind() == MidiKind::note_off;
  if (released && faults_.stuck_note == message.data1) {
    return {};
  }
  std::erase_if(held_, [&](MidiMessage note) {
    return (pressed || released) && note.channel() == message.channel() &&
           note.data1 == message.data1;
  });
  std::vector<MidiMessage> messages;
  if (pressed && faults_.detune_cents != 0) {
    messages.push_back(synth::pitch_bend(message.channel(), faults_.detune_cents / 200));
  }
  if (pressed && faults_.voice_cap == std::ssize(held_)) {
    messages.push_back(synth::note_off(held_.front().channel(), held_.front().data1));
    held_.erase(held_.begin());
  }
  if (pressed) {
    held_.push_back(message);
  }
  messages.push_back(message);
  return messages;
}

std::vector<TimedByte> VirtualWire::take_until(std::int64_t frame) {
  const auto end = std::ranges::lower_bound(arriving_, frame, {}, &TimedByte::frame);
  std::vector<TimedByte> arrived(arriving_.begin(), end);
  arriving_.erase(arriving_.begin(), end);
  return arrived;
}

}  // namespace fuelle
