// MIDI on the programming port at 115200 baud, and on a DIN socket. Replies go to whichever last
// began a SysEx.
#include "port.h"
#include "sam3x.h"

namespace fuelle {
namespace due {
namespace {

volatile std::uint32_t replying_port = uart::programming_port;

void start_port(std::uint32_t port, std::uint32_t peripheral, std::uint32_t mode,
                std::uint32_t divider) {
  enable_clock(peripheral);
  reg(port + uart::control) = uart::reset_both;
  reg(port + uart::mode) = mode;
  reg(port + uart::divider) = divider;
  reg(port + uart::interrupt_enable) = uart::receive_ready;
  reg(port + uart::control) = uart::enable_both;
  enable_interrupt(peripheral);
}

void serve(std::uint32_t port, Source source) {
  const std::uint32_t events = reg(port + uart::status) & reg(port + uart::interrupt_mask);
  if ((events & uart::receive_ready) != 0) {
    const auto byte = static_cast<std::uint8_t>(reg(port + uart::received));
    device.receive(byte, frame_now(), source);
    replying_port = byte == synth::sysex_start ? port : replying_port;
  }
  if ((events & uart::transmit_ready) != 0) {
    std::uint8_t byte = 0;
    if (port == replying_port && device.next_output(byte)) {
      reg(port + uart::transmit) = byte;
    } else {
      reg(port + uart::interrupt_disable) = uart::transmit_ready;
    }
  }
}

}  // namespace

void start_midi() {
  constexpr std::uint32_t pins = bit(8) | bit(9) | bit(10) | bit(11);
  reg(pio::a + pio::peripheral_b) &= ~pins;
  reg(pio::a + pio::pull_up) = pins;
  reg(pio::a + pio::disable) = pins;
  // 8 bits and no parity. 45 makes 116667 baud, which is the nearest to the USB bridge's own rate.
  start_port(uart::programming_port, id::uart, 0x800, 45);
  start_port(uart::usart0, id::usart0, 0x8C0, core_hz / 16 / 31250);
}

void send_replies() {
  reg(replying_port + uart::interrupt_enable) = uart::transmit_ready;
}

void on_uart() {
  serve(uart::programming_port, programming_port);
}

void on_usart0() {
  serve(uart::usart0, din);
}

}  // namespace due
}  // namespace fuelle
