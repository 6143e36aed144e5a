#include "fuelle/synth/dsp/wavetable.h"

#include "fuelle/synth/dsp/wavetable_simd.h"

namespace fuelle {
namespace synth {
void add_sweep_scalar(const WavetableSweep& sweep, std::uint32_t first, std::uint32_t count,
                      float* bus) {
  for (std::uint32_t frame = first; frame < first + count; ++frame) {
    const std::uint32_t phase = sweep.phase + sweep.phase_step * frame;
    const std::uint32_t index = phase >> (32 - sweep.length_log2);
    const auto weight = static_cast<std::int32_t>((phase << sweep.length_log2) >> 17);
    const auto read = [&](int which) {
      const std::int16_t* table = sweep.tables[which];
      const std::int32_t sample =
          table[index] * (wavetable_unity - weight) + table[index + 1] * weight;
      const float gain = sweep.gains[which] + sweep.gain_steps[which] * static_cast<float>(frame);
      return static_cast<float>(sample) * gain;
    };
    bus[frame - first] += read(0) + read(1);
  }
}

namespace {

constexpr NamedWavetableKernel compiled_kernels[] = {
    {"scalar", add_sweep_scalar},
#if defined(__SSE2__)
    {"sse2", add_sweep_sse2},
    {"avx2", add_sweep_avx2},
#elif defined(__ARM_NEON)
    {"neon", add_sweep_neon},
#endif
};

}  // namespace

Span<const NamedWavetableKernel> wavetable_kernels() {
  const Span<const NamedWavetableKernel> all = compiled_kernels;
#if defined(__SSE2__)
  if (!__builtin_cpu_supports("avx2")) {
    return all.first(all.size() - 1);
  }
#endif
  return all;
}

}  // namespace synth
}  // namespace fuelle
