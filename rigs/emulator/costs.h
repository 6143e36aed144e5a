// What instructions cost on each core. The high bound waits for results only between one branch and
// the next. docs/boards.md says what else is left out.
#pragma once

#include "fuelle/emulator/messages.h"

namespace fuelle::emulator {

// Kinds of instruction that cost alike.
enum class Work {
  plain,
  multiply,
  multiply_add,
  long_multiply,
  long_multiply_add,
  divide,
  load,
  store,
  // Each register of a push, a pop and the like, and once more for the instruction.
  listed_register,
  // What a branch costs beyond a plain instruction.
  branch_taken,
  branch_not_taken,
  float_move,
  float_add,
  float_multiply,
  float_multiply_add,
  float_divide,
  float_compare,
  double_arithmetic,
  double_divide,
  // Into an integer register or the flags.
  float_to_core,
  // These four are for 64 bits, and cost twice as much for 128.
  vector_multiply,
  vector_float,
  vector_multiply_add,
  vector_memory,
  vector_plain,
  count,
};

// In cycles.
struct Cost {
  // If it pairs with a neighbour wherever the core can, and never waits.
  double low;
  // If it issues alone, and takes as long as it ever does.
  double high;
  // Until another can use its result. The high bound waits for that.
  double latency = 0;
};

Cost cost_of(Work work, Core core);

}  // namespace fuelle::emulator
