// The vector forms of the wavetable kernel. Each does the scalar one's arithmetic in the same
// order. All rely on one 32-bit load fetching a sample together with the next.
#pragma once

#include <cstdint>
#include <cstring>

#include "fuelle/synth/dsp/wavetable.h"

namespace fuelle {
namespace synth {

inline std::int32_t load_sample_pair(const std::int16_t* table, std::uint32_t index) {
  std::int32_t pair = 0;
  std::memcpy(&pair, table + index, sizeof pair);
  return pair;
}

#if defined(__SSE2__)
void add_sweep_sse2(const WavetableSweep& sweep, std::uint32_t first, std::uint32_t count,
                    float* bus);
void add_sweep_avx2(const WavetableSweep& sweep, std::uint32_t first, std::uint32_t count,
                    float* bus);
#elif defined(__ARM_NEON)
void add_sweep_neon(const WavetableSweep& sweep, std::uint32_t first, std::uint32_t count,
                    float* bus);
#endif

}  // namespace synth
}  // namespace fuelle
