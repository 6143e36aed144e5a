#include "fuelle/emulator/sam3x/pins.h"

namespace fuelle::emulator::sam3x {
namespace {

enum PinRegister : std::uint32_t {
  adc_cr = 0x400C0000,
  adc_mr = 0x400C0004,
  adc_cher = 0x400C0010,
  adc_cdr0 = 0x400C0050,
  pioa = 0x400E0E00,
  pioa_pdr = 0x400E0E04,
  pioa_puer = 0x400E0E64,
  pioa_absr = 0x400E0E70,
  pioc_per = 0x400E1200,
  pioc_oer = 0x400E1210,
  pioc_odr = 0x400E1214,
  pioc_codr = 0x400E1234,
  pioc_pdsr = 0x400E123C,
  pioc_puer = 0x400E1264,
};

constexpr std::size_t pioc_id = 13;
constexpr std::size_t adc_id = 37;

}  // namespace

bool Pins::owns(std::uint32_t address) {
  return address - adc_cr < 0x200 || address - pioa < 0x600;
}

std::uint32_t Pins::port_c_levels() const {
  std::uint32_t grounded =
      c_driven_ | (jumpers_.drawbars ? bit(9) : 0) | (jumpers_.on_chip_dac ? bit(21) : 0);
  for (std::uint32_t column = 0; column < 8; ++column) {
    if ((c_driven_ & bit(1 + column)) != 0) {
      grounded |= static_cast<std::uint32_t>(keys_ >> 8 * column & 0xFF) << 12;
    }
  }
  return ~grounded;
}

std::uint32_t Pins::read(std::uint32_t address) {
  if (const std::uint32_t channel = (address - adc_cdr0) / 4; channel < voltages_.size()) {
    system_.require_clock(adc_id, "ADC");
    return adc_free_running_ && (adc_channels_ & bit(channel)) != 0 ? voltages_[channel] : 0;
  }
  switch (address) {
    case pioa_absr:
      return a_second_;
    case pioc_pdsr:
      system_.require_clock(pioc_id, "inputs of port C");
      return port_c_levels();
    default:
      refuse_read(address);
  }
}

void Pins::write(std::uint32_t address, std::uint32_t value) {
  switch (address) {
    case pioa_pdr:
      a_handed_over_ |= value;
      break;
    case pioa_absr:
      a_second_ = value;
      break;
    case pioc_oer:
      c_driven_ |= value;
      break;
    case pioc_odr:
      c_driven_ &= ~value;
      break;
    case adc_mr:
      adc_free_running_ = (value & bit(7)) != 0;
      break;
    case adc_cher:
      adc_channels_ |= value;
      break;
    // These ask for what already holds after a reset.
    case pioa_puer:
    case pioc_per:
    case pioc_puer:
    case pioc_codr:
    case adc_cr:
      break;
    default:
      refuse_write(address, value);
  }
}

bool Pins::routes(std::uint32_t pins, bool to_second) const {
  return (a_handed_over_ & pins) == pins && (a_second_ & pins) == (to_second ? pins : 0);
}

bool Pins::play(synth::MidiMessage message) {
  // Of the header's A1 to A9.
  constexpr std::array<std::size_t, 9> channels = {6, 5, 4, 3, 2, 1, 0, 10, 11};
  const auto key = static_cast<std::size_t>(message.data1 - 36);
  const auto drawbar = static_cast<std::size_t>(message.data1 - 12);
  const synth::MidiKind kind = message.kind();
  if ((kind == synth::MidiKind::note_on || kind == synth::MidiKind::note_off) && key < 61) {
    keys_ = (keys_ & ~(std::uint64_t{1} << key)) |
            std::uint64_t{kind == synth::MidiKind::note_on ? 1U : 0U} << key;
    return true;
  }
  if (kind == synth::MidiKind::controller && drawbar < channels.size()) {
    voltages_.at(channels[drawbar]) = message.data2 * 4095U / 127;
    return true;
  }
  return false;
}

}  // namespace fuelle::emulator::sam3x
