// The inner loop of a reed: two tables read at one phase, each under its own gain ramp.
//
//   const WavetableKernel add = fastest_wavetable_kernel().add;
//   add(sweep, 0, 64, bus);
#pragma once

#include <cstdint>

#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {

// A stretch of constant pitch. Frame n is a function of n alone, so a sweep gives the same bits
// however it is cut into calls.
struct WavetableSweep {
  // Each has 2^length_log2 samples, then the first again.
  const std::int16_t* tables[2];
  std::uint32_t length_log2;
  // A cycle is 2^32.
  std::uint32_t phase;
  std::uint32_t phase_step;
  // Output for a sample of 1, divided by wavetable_unity.
  float gains[2];
  float gain_steps[2];
};

// Neighbouring samples are weighed by 15-bit integers that add up to this.
constexpr std::int32_t wavetable_unity = 32767;
// Vector kernels add zeros to the floats that follow the last frame; a bus needs this many spare.
constexpr std::uint32_t wavetable_bus_padding = 8;

// Adds frames `first` to `first + count` of the sweep to bus[0] onwards. Real-time safe.
using WavetableKernel = void (*)(const WavetableSweep& sweep, std::uint32_t first,
                                 std::uint32_t count, float* bus);

// The only one that needs no padding.
void add_sweep_scalar(const WavetableSweep& sweep, std::uint32_t first, std::uint32_t count,
                      float* bus);

struct NamedWavetableKernel {
  const char* name;
  WavetableKernel add;
};

// Those that this processor can run, from the plain scalar one to the fastest.
Span<const NamedWavetableKernel> wavetable_kernels();

inline const NamedWavetableKernel& fastest_wavetable_kernel() {
  return wavetable_kernels().back();
}

}  // namespace synth
}  // namespace fuelle
