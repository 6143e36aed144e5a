#include "fuelle/emulator/sam3x/uart.h"

#include <cmath>

#include "fuelle/analysis/base/error.h"

namespace fuelle::emulator::sam3x {
namespace {

enum UartOffset : std::uint32_t {
  uart_cr = 0x00,
  uart_mr = 0x04,
  uart_ier = 0x08,
  uart_idr = 0x0C,
  uart_imr = 0x10,
  uart_sr = 0x14,
  uart_rhr = 0x18,
  uart_thr = 0x1C,
  uart_brgr = 0x20,
};

constexpr std::uint32_t both_directions = bit(4) | bit(6);
constexpr double clocks_per_bit = 16;

}  // namespace

std::uint32_t Uart::status() const {
  return (received_ ? bit(0) : 0) | (cpu_.now() >= ready_cycle_ ? bit(1) : 0);
}

double Uart::next_event() const {
  return ready_cycle_ > cpu_.now() ? ready_cycle_ : HUGE_VAL;
}

std::uint32_t Uart::read(std::uint32_t address) {
  switch (address - wiring_.base) {
    case uart_imr:
      return mask_;
    case uart_sr:
      return status();
    case uart_rhr:
      return std::exchange(received_, std::nullopt).value_or(0);
    default:
      refuse_read(address);
  }
}

void Uart::write(std::uint32_t address, std::uint32_t value) {
  system_.require_clock(wiring_.id, wiring_.name);
  switch (address - wiring_.base) {
    case uart_cr:
      enabled_ = (enabled_ | (value & both_directions)) & ~(value >> 1);
      break;
    case uart_mr:
      mode_ = value;
      break;
    case uart_ier:
      mask_ |= value;
      break;
    case uart_idr:
      mask_ &= ~value;
      break;
    case uart_brgr:
      divider_ = value & 0xFFFF;
      break;
    case uart_thr:
      // It waits here until the byte before it has been shifted out.
      ready_cycle_ = std::max(cpu_.now(), idle_cycle_);
      idle_cycle_ = ready_cycle_ + 10 * clocks_per_bit * divider_;
      sent_.push_back(static_cast<std::uint8_t>(value));
      break;
    default:
      refuse_write(address, value);
  }
}

void Uart::require_baud(double baud) const {
  if (enabled_ != both_directions || mode_ != wiring_.plain_mode || divider_ == 0 ||
      !pins_.routes(wiring_.pins, false)) {
    throw RigError("the firmware has not set up the {} and its pins for 8 bits and no parity",
                   wiring_.name);
  }
  const double own_baud = system_.master_hz() / clocks_per_bit / divider_;
  if (std::abs(own_baud / baud - 1) > 0.025) {
    throw RigError(
        "the firmware runs the {} at {:.0f} baud, and the rig at {:.0f}; change \"baud\" in the "
        "rig file",
        wiring_.name, own_baud, baud);
  }
}

}  // namespace fuelle::emulator::sam3x
