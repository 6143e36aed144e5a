// The player's side of an electronic bandoneon: buttons and bellows in, MIDI out.
//
//   for (MidiMessage message : controller.scan(buttons, pressure_pa)) send(message);
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/bandoneon/layout.h"
#include "fuelle/synth/midi/message.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

// Bit n is set while the layout's button n is down.
struct ButtonStates {
  std::uint64_t right = 0;
  std::uint64_t left = 0;
};

struct ControllerSetup {
  Layout layout = rheinische_142;
  float max_pressure_pa = full_pressure_pa;
  // The bellows have turned once the pressure is this far past zero, so that sensor noise cannot
  // rattle the notes. Reeds hardly speak below it.
  float reversal_pa = 10;
  bool send_low_byte = false;
};

class Controller {
 public:
  explicit Controller(const ControllerSetup& setup = {}) : setup_(setup) {}

  // Pressure is inside less outside: negative while opening. The messages are valid until the next
  // scan. Real-time safe.
  Span<const MidiMessage> scan(ButtonStates buttons, float pressure_pa);

 private:
  // Every button of two hands off and on again, the direction, and two pressure bytes.
  static constexpr std::size_t max_messages = 2 * 2 * 64 + 3;

  void send(MidiMessage message) { messages_[message_count_++] = message; }
  void send_pressure(float pressure_pa);
  void hold(Hand hand, std::uint64_t buttons);

  ControllerSetup setup_;
  Direction direction_ = Direction::unknown;
  int sent_pressure_ = -1;
  bool held_[2][midi_notes] = {};
  MidiMessage messages_[max_messages];
  std::size_t message_count_ = 0;
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
