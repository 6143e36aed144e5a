// The time that a run of instructions takes, from one branch to the next.
#pragma once

#include "fuelle/emulator/decoder.h"

namespace fuelle::emulator {

// Without what its branch, if it ends in one, adds.
Cycles schedule(std::span<const Instruction> instructions, Core core);

}  // namespace fuelle::emulator
