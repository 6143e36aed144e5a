#include "fuelle/synth/mono/gesture.h"

#include <algorithm>

namespace fuelle {
namespace synth {
namespace mono {
namespace {

constexpr std::uint8_t x_controller = 16;
constexpr std::uint8_t sequence_channel = 15;
constexpr int unmoving_key = 60;

bool has_surface(const Settings& settings) {
  return settings.as<Input>(Setting::input) >= Input::linear;
}

}  // namespace

float Gesture::key_pitch(std::uint8_t number) const {
  if (tuning_ == nullptr) {
    return number;
  }
  return tuning_->plays(number) ? tuning_->key_pitches[number] : pitch::unmapped_key;
}

float Gesture::surface_pitch(const Settings& settings, const pitch::Scale& scale) {
  const pitch::Point point = {axes_[0].fraction(), axes_[1].fraction()};
  const float low = settings[Setting::surface_low];
  switch (settings.as<Input>(Setting::input)) {
    case Input::spiral:
      return low + spiral_.follow(point, pitch::shift_register(0, 1, scale));
    case Input::curved:
      return low + pitch::curved_surface(point, settings[Setting::surface_span]);
    case Input::wicki_hayden:
      return low + pitch::wicki_hayden_surface(point);
    case Input::harmonic_table:
      return low + pitch::harmonic_table_surface(point);
    default:
      return low + pitch::linear_surface(point, settings[Setting::surface_span]);
  }
}

Gesture::Change Gesture::press(MidiMessage message, const Settings& settings,
                               const pitch::Scale& scale) {
  const auto input = settings.as<Input>(Setting::input);
  float pitch = key_pitch(message.data1);
  if (input == Input::sequence && message.channel() == sequence_channel) {
    if (pitch != pitch::unmapped_key) {
      sequence_.append(pitch);
    }
    return Change::none;
  }
  if (has_surface(settings)) {
    spiral_.lift();
    pitch = surface_pitch(settings, scale);
  } else if (input == Input::intervals) {
    pitch = intervals_.step(message.data1 - unmoving_key, scale);
  } else if (input == Input::sequence) {
    pitch = sequence_.empty() ? pitch::unmapped_key : sequence_.step();
  }
  if (pitch == pitch::unmapped_key) {
    return Change::none;
  }

  const Change change = held_count_ == 0 ? Change::touch : Change::slur;
  lift(message.data1, settings);
  held_[held_count_++] = {message.data1, pitch};
  velocity_ = message.data2;
  ramp_.jump_to(pitch);
  return change;
}

Gesture::Change Gesture::lift(std::uint8_t number, const Settings& settings) {
  const bool was_heard = held_count_ > 0 && held_[held_count_ - 1].number == number;
  held_count_ = static_cast<std::size_t>(
      std::remove_if(held_, held_ + held_count_, [&](Key key) { return key.number == number; }) -
      held_);
  if (was_heard && held_count_ > 0 && settings.as<Input>(Setting::input) == Input::keys) {
    ramp_.jump_to(held_[held_count_ - 1].pitch);
  }
  return was_heard && held_count_ == 0 ? Change::lift : Change::none;
}

void Gesture::move(MidiMessage message, const Settings& settings, const pitch::Scale& scale) {
  const auto axis =
      static_cast<std::size_t>(message.data1 % controllers::low_byte_offset - x_controller);
  if (axis >= 2 || message.data1 >= 2 * controllers::low_byte_offset) {
    return;
  }
  if (message.data1 < controllers::low_byte_offset) {
    axes_[axis].receive_high_byte(message.data2);
  } else {
    axes_[axis].receive_low_byte(message.data2);
  }
  if (has_surface(settings) && held_count_ > 0) {
    ramp_.aim_at(surface_pitch(settings, scale),
                 static_cast<std::uint32_t>(settings[Setting::smoothing] / 1000 * rate_hz_));
  }
}

Gesture::Change Gesture::handle(MidiMessage message, const Settings& settings,
                                const pitch::Scale& scale) {
  const bool is_stored = settings.as<Input>(Setting::input) == Input::sequence &&
                         message.channel() == sequence_channel;
  switch (message.kind()) {
    case MidiKind::note_on:
      return press(message, settings, scale);
    case MidiKind::note_off:
      return is_stored ? Change::none : lift(message.data1, settings);
    case MidiKind::controller:
      if (message.data1 == controllers::reset_all && is_stored) {
        sequence_.clear();
      }
      if (message.data1 == controllers::all_sound_off ||
          message.data1 >= controllers::all_notes_off) {
        held_count_ = 0;
        return Change::lift;
      }
      move(message, settings, scale);
      return Change::none;
    default:
      return Change::none;
  }
}

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
