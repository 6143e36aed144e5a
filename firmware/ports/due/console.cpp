// The instrument's own keys and drawbars. Each scan reads one column and one drawbar, and turns
// what has moved into MIDI.
#include "fuelle/synth/organ/settings.h"
#include "port.h"
#include "sam3x.h"

namespace fuelle {
namespace due {
namespace {

// All on port C. A jumper pulls its pin to ground.
constexpr std::uint32_t first_column_pin = 1;
constexpr std::uint32_t first_row_pin = 12;
constexpr std::uint32_t drawbars_jumper = bit(9);
constexpr std::uint32_t dac_jumper = bit(21);
constexpr std::uint32_t column_pins = 0xFF << first_column_pin;
constexpr std::uint32_t row_pins = 0xFF << first_row_pin;

constexpr int lowest_note = 36;
// A1 to A9. A0 carries the I2S data.
constexpr std::uint8_t drawbar_channels[synth::organ::drawbar_count] = {6, 5, 4,  3, 2,
                                                                        1, 0, 10, 11};

struct Column {
  std::uint32_t down;
  // A key that has just moved is left alone for a scan, while it bounces.
  std::uint32_t bouncing;
};

Column columns[8];
std::uint32_t column_index;
bool has_drawbars;
// From 1, so that each is sent at the first scan.
std::int32_t drawbar_steps[synth::organ::drawbar_count];
std::uint32_t drawbar_index;

void play(synth::MidiMessage message) {
  const InterruptsHeld held;
  const std::uint32_t frame = frame_now();
  device.receive(message.status, frame, console);
  device.receive(message.data1, frame, console);
  device.receive(message.data2, frame, console);
}

// Only the chosen column is driven, and only low, so no two outputs can meet. It settles for a
// block.
void select_column(std::uint32_t index) {
  reg(pio::c + pio::output_disable) = column_pins;
  reg(pio::c + pio::output_enable) = bit(first_column_pin + index);
  column_index = index;
}

void scan_keys() {
  Column& column = columns[column_index];
  const std::uint32_t down = (~reg(pio::c + pio::levels) & row_pins) >> first_row_pin;
  column.bouncing = (down ^ column.down) & ~column.bouncing;
  column.down ^= column.bouncing;
  for (std::uint32_t moved = column.bouncing; moved != 0; moved &= moved - 1) {
    const auto row = static_cast<std::uint32_t>(__builtin_ctz(moved));
    play(synth::note_on(0, lowest_note + static_cast<int>(8 * column_index + row),
                        (down & bit(row)) != 0 ? 100 : 0));
  }
  select_column((column_index + 1) % 8);
}

void scan_drawbar() {
  constexpr std::int32_t counts_per_step = 512;
  const auto reading =
      static_cast<std::int32_t>(reg(adc::results + 4 * drawbar_channels[drawbar_index]) & 0xFFF);
  std::int32_t& step = drawbar_steps[drawbar_index];
  const std::int32_t distance = reading - (step - 1) * counts_per_step;
  // More than halfway to the next step, so that one at the border does not flutter.
  if (step == 0 || distance > counts_per_step * 5 / 8 || distance < -counts_per_step * 5 / 8) {
    step = (reading + counts_per_step / 2) / counts_per_step + 1;
    play(synth::control_change(
        0, synth::organ::first_drawbar_controller + static_cast<int>(drawbar_index),
        (step - 1) * 127 / 8));
  }
  drawbar_index = (drawbar_index + 1) % synth::organ::drawbar_count;
}

}  // namespace

void start_console() {
  constexpr std::uint32_t pins = column_pins | row_pins | drawbars_jumper | dac_jumper;
  enable_clock(id::pio_c);
  reg(pio::c + pio::enable) = pins;
  reg(pio::c + pio::pull_up) = pins;
  reg(pio::c + pio::clear) = column_pins;
  select_column(0);

  // Free-running on a 2 MHz clock, with long start-up and tracking times for a potentiometer.
  enable_clock(id::adc);
  reg(adc::mode) = bit(7) | 20 << 8 | 8 << 16 | 15 << 24 | 1 << 28;
  for (const std::uint8_t channel : drawbar_channels) {
    reg(adc::channel_enable) = bit(channel);
  }
  reg(adc::control) = bit(1);
  // Inputs with nothing on them would wander.
  has_drawbars = (reg(pio::c + pio::levels) & drawbars_jumper) == 0;
}

bool wants_on_chip_dac() {
  return (reg(pio::c + pio::levels) & dac_jumper) == 0;
}

void scan_console() {
  scan_keys();
  if (has_drawbars) {
    scan_drawbar();
  }
}

}  // namespace due
}  // namespace fuelle
