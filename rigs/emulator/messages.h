// What passes between the rig and the emulator, beside JSON.
#pragma once

#include <cstdint>

namespace fuelle::emulator {

enum class Core { cortex_m3, cortex_m7, cortex_a8, cortex_a53 };

// A byte at the board's MIDI input.
struct Arrival {
  std::int64_t frame;
  std::int64_t byte;
};

// By the two bounds of instruction costs.
struct Cycles {
  double low = 0;
  double high = 0;

  Cycles& operator+=(Cycles more) {
    low += more.low;
    high += more.high;
    return *this;
  }
  Cycles operator-(Cycles less) const { return {low - less.low, high - less.high}; }
};

}  // namespace fuelle::emulator
