// The SAM3X's ports and ADC, with an organ's keys, drawbars and jumpers wired to them.
#pragma once

#include <array>

#include "fuelle/emulator/sam3x/system.h"
#include "fuelle/synth/midi/message.h"

namespace fuelle::emulator::sam3x {

class Pins final : public RegisterMap {
 public:
  struct Jumpers {
    bool drawbars = false;
    bool on_chip_dac = false;
  };

  Pins(const System& system, Jumpers jumpers) : system_(system), jumpers_(jumpers) {}

  static bool owns(std::uint32_t address);
  std::uint32_t read(std::uint32_t address) override;
  void write(std::uint32_t address, std::uint32_t value) override;

  // Whether those pins of port A are handed to their first peripheral, or their second.
  bool routes(std::uint32_t pins, bool to_second) const;
  // A player does what the message says, if it is for a key or a drawbar.
  bool play(synth::MidiMessage message);

 private:
  std::uint32_t port_c_levels() const;

  const System& system_;
  Jumpers jumpers_;
  std::uint32_t a_handed_over_ = 0;
  std::uint32_t a_second_ = 0;
  std::uint32_t c_driven_ = 0;
  std::uint64_t keys_ = 0;
  std::uint32_t adc_channels_ = 0;
  bool adc_free_running_ = false;
  // The first three drawbars are out.
  std::array<std::uint32_t, 16> voltages_ = {0, 0, 0, 0, 4095, 4095, 4095};
};

}  // namespace fuelle::emulator::sam3x
