// The SAM3X's clocks and the core's own registers. These models take their addresses from the data
// sheet, and share no definition with the firmware that they check.
#pragma once

#include <array>
#include <bitset>

#include "fuelle/emulator/cpu.h"

namespace fuelle::emulator::sam3x {

constexpr std::uint32_t bit(std::uint32_t number) {
  return std::uint32_t{1} << number;
}

// For a register, or a use of one, that is not modelled.
[[noreturn]] void refuse_read(std::uint32_t address);
[[noreturn]] void refuse_write(std::uint32_t address, std::uint32_t value);

class System final : public RegisterMap {
 public:
  explicit System(Cpu& cpu) : cpu_(cpu) {}

  std::uint32_t read(std::uint32_t address) override;
  void write(std::uint32_t address, std::uint32_t value) override;

  double master_hz() const;
  // Throws if that peripheral's clock is off.
  void require_clock(std::size_t peripheral, const char* name) const;
  bool takes_interrupt(std::size_t peripheral) const { return interrupts_[peripheral]; }
  std::uint32_t handler_of(std::size_t peripheral) const;
  // Throws if it would have bitten.
  void check_watchdog() const;

 private:
  void choose_master_clock(std::uint32_t value);

  Cpu& cpu_;
  std::uint32_t oscillator_ = 0x08;
  std::uint32_t pll_ = 0;
  std::uint32_t master_ = 1;
  std::array<std::uint32_t, 2> wait_states_{};
  std::bitset<64> clocks_;
  std::bitset<64> interrupts_;
  std::uint32_t vector_table_ = 0x80000;
  std::uint32_t debug_control_ = 0;
  std::uint32_t cycle_control_ = 0;
  bool watchdog_runs_ = true;
};

}  // namespace fuelle::emulator::sam3x
