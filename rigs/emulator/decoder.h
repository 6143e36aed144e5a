// Reads Thumb code, through Capstone, as far as its cost depends on it.
#pragma once

#include <bitset>
#include <cstdint>
#include <span>
#include <vector>

#include "fuelle/emulator/costs.h"

namespace fuelle::emulator {

// r0 to r15, then the 64 halves of d0 to d31.
using Registers = std::bitset<80>;

struct Instruction {
  Work work = Work::plain;
  // How many times its cost is due.
  int times = 1;
  int memory_accesses = 0;
  bool branches = false;
  // How many of those that follow it makes conditional.
  std::size_t governs = 0;
  Registers reads;
  // Those that make up an address, which are needed a cycle sooner.
  Registers addresses;
  Registers writes;
};

std::vector<Instruction> decode(std::span<const std::uint8_t> code, std::uint32_t address);

}  // namespace fuelle::emulator
