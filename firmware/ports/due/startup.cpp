// From reset to run(): the vector table, the 84 MHz clock, and the copy into SRAM.
#include "port.h"
#include "sam3x.h"

extern "C" {
extern std::uint32_t program_in_flash[], program_start[], program_end[], bss_end[], stack_top[];
[[noreturn]] void on_reset();
}

namespace fuelle {
namespace due {
namespace {

using Handler = void (*)();

// A fresh start is better on stage than a held note.
__attribute__((section(".boot"))) void on_fault() {
  reg(system::reset_control) = 0xA5000005;
  for (;;) {
    asm volatile("");
  }
}

struct VectorTable {
  std::uint32_t* stack;
  Handler exceptions[15];
  Handler interrupts[id::count];
};

constexpr VectorTable make_vectors() {
  VectorTable table = {stack_top, {on_reset, on_fault, on_fault, on_fault, on_fault, on_fault}, {}};
  table.interrupts[id::uart] = on_uart;
  table.interrupts[id::usart0] = on_usart0;
  table.interrupts[id::dacc] = on_dacc;
  table.interrupts[id::dmac] = on_dmac;
  return table;
}

__attribute__((section(".vectors"), used)) constexpr VectorTable vectors = make_vectors();

void set_and_wait(std::uint32_t address, std::uint32_t value, std::uint32_t ready) {
  reg(address) = value;
  while ((reg(pmc::status) & ready) == 0) {
  }
}

// The 12 MHz crystal, times 14, halved.
void start_clock() {
  constexpr std::uint32_t four_wait_states = 4 << 8;
  constexpr std::uint32_t crystal_on = 0x00370809;
  constexpr std::uint32_t crystal_chosen = bit(24);
  reg(system::flash0_mode) = four_wait_states;
  reg(system::flash1_mode) = four_wait_states;
  if ((reg(pmc::oscillator) & crystal_chosen) == 0) {
    set_and_wait(pmc::oscillator, crystal_on, pmc::crystal_ready);
  }
  set_and_wait(pmc::oscillator, crystal_on | crystal_chosen, pmc::crystal_selected);
  set_and_wait(pmc::master, (reg(pmc::master) & ~3U) | 1, pmc::master_ready);
  set_and_wait(pmc::pll, 0x200D3F01, pmc::pll_locked);
  set_and_wait(pmc::master, 0x11, pmc::master_ready);
  set_and_wait(pmc::master, 0x12, pmc::master_ready);
}

__attribute__((noinline, noreturn)) void start() {
  reg(system::watchdog_mode) = bit(15);
  reg(core::vector_table) = address_of(&vectors);
  start_clock();
  run();
}

}  // namespace
}  // namespace due
}  // namespace fuelle

// The stores are volatile so that they do not become a call to memcpy, which is not there yet.
__attribute__((section(".boot"))) void on_reset() {
  const std::uint32_t* from = program_in_flash;
  for (volatile std::uint32_t* to = program_start; to != bss_end; ++to) {
    *to = to < program_end ? *from++ : 0;
  }
  asm volatile("dsb\n\tisb" ::: "memory");
  fuelle::due::start();
}
