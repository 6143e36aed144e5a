// The SAM3X's UART or a USART, which has room for one byte each way.
#pragma once

#include <optional>
#include <utility>

#include "fuelle/emulator/sam3x/pins.h"

namespace fuelle::emulator::sam3x {

class Uart final : public RegisterMap {
 public:
  struct Wiring {
    const char* name;
    std::uint32_t base;
    std::size_t id;
    std::uint32_t pins;
    // 8 bits, no parity.
    std::uint32_t plain_mode;
  };
  static constexpr Wiring programming_port = {"UART", 0x400E0800, 8, bit(8) | bit(9), 0x800};
  static constexpr Wiring din = {"USART0", 0x40098000, 17, bit(10) | bit(11), 0x8C0};

  Uart(const Wiring& wiring, Cpu& cpu, const System& system, const Pins& pins)
      : wiring_(wiring), cpu_(cpu), system_(system), pins_(pins) {}

  bool owns(std::uint32_t address) const { return address - wiring_.base < 0x200; }
  std::uint32_t read(std::uint32_t address) override;
  void write(std::uint32_t address, std::uint32_t value) override;

  std::size_t id() const { return wiring_.id; }
  bool interrupts() const { return (status() & mask_) != 0; }
  // When it may next want to interrupt.
  double next_event() const;
  // Throws unless the firmware has set the port up for that rate.
  void require_baud(double baud) const;
  // It takes the place of any that has not been read.
  void receive(std::uint8_t byte) { received_ = byte; }
  Bytes take_sent() { return std::exchange(sent_, {}); }

 private:
  std::uint32_t status() const;

  Wiring wiring_;
  Cpu& cpu_;
  const System& system_;
  const Pins& pins_;
  std::uint32_t enabled_ = 0;
  std::uint32_t mode_ = 0;
  std::uint32_t mask_ = 0;
  std::uint32_t divider_ = 0;
  std::optional<std::uint8_t> received_;
  double ready_cycle_ = 0;
  double idle_cycle_ = 0;
  Bytes sent_;
};

}  // namespace fuelle::emulator::sam3x
