#include "fuelle/synth/bandoneon/controller.h"

#include "fuelle/synth/bandoneon/bellows.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

Span<const MidiMessage> Controller::scan(ButtonStates buttons, float pressure_pa) {
  message_count_ = 0;
  pressure_pa = is_finite(pressure_pa) ? pressure_pa : 0;
  const Direction pushed = pressure_pa > 0 ? Direction::close : Direction::open;
  const bool decided = std::abs(pressure_pa) > setup_.reversal_pa;
  if (direction_ == Direction::unknown || (decided && pushed != direction_)) {
    // Even a button with one note both ways changes reeds, and speaks again.
    hold(Hand::right, 0);
    hold(Hand::left, 0);
    direction_ = pushed;
    send(control_change(0, controllers::bellows_direction, pushed == Direction::close ? 127 : 0));
  }
  // Pressure goes first, because it sets how fast a new note speaks.
  send_pressure(pushed == direction_ ? std::abs(pressure_pa) : 0);
  hold(Hand::right, buttons.right);
  hold(Hand::left, buttons.left);
  return {messages_, message_count_};
}

void Controller::send_pressure(float pressure_pa) {
  const int value = pressure_to_controller(pressure_pa / setup_.max_pressure_pa,
                                           setup_.send_low_byte ? 16383 : 127);
  if (value == sent_pressure_) {
    return;
  }
  sent_pressure_ = value;
  send(control_change(0, controllers::expression, setup_.send_low_byte ? value / 128 : value));
  if (setup_.send_low_byte) {
    send(control_change(0, controllers::expression + controllers::low_byte_offset, value % 128));
  }
}

// By note and not by button, since two buttons can share a note.
void Controller::hold(Hand hand, std::uint64_t buttons) {
  bool wanted[midi_notes] = {};
  for (const Button& button : setup_.layout.buttons(hand)) {
    wanted[button.note(direction_) % midi_notes] |= (buttons & 1) != 0;
    buttons >>= 1;
  }
  const int channel = static_cast<int>(hand);
  for (int note = 0; note < midi_notes; ++note) {
    if (wanted[note] != held_[channel][note]) {
      held_[channel][note] = wanted[note];
      send(wanted[note] ? note_on(channel, note, 100) : note_off(channel, note));
    }
  }
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
