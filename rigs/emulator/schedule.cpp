#include "fuelle/emulator/schedule.h"

#include <algorithm>
#include <array>

namespace fuelle::emulator {

Cycles schedule(std::span<const Instruction> instructions, Core core) {
  std::array<double, Registers().size()> ready_at{};
  Cycles total;
  Cycles first_pass;
  // The second pass is the one that counts, so that a loop waits for its own last round.
  for (int pass = 0; pass < 2; ++pass) {
    first_pass = total;
    for (const Instruction& instruction : instructions) {
      const Cost cost = cost_of(instruction.work, core);
      for (std::size_t index = 0; index < ready_at.size(); ++index) {
        if (instruction.reads[index] || instruction.addresses[index]) {
          total.high =
              std::max(total.high, ready_at[index] + (instruction.addresses[index] ? 1 : 0));
        }
      }
      total += {cost.low * instruction.times, cost.high * instruction.times};
      for (std::size_t index = 0; index < ready_at.size(); ++index) {
        if (instruction.writes[index]) {
          ready_at[index] = total.high + std::max(cost.latency - cost.high, 0.0);
        }
      }
    }
  }
  return total - first_pass;
}

}  // namespace fuelle::emulator
