#include "fuelle/synth/dsp/wavetable_simd.h"

#if defined(__SSE2__)

#include <immintrin.h>

namespace fuelle {
namespace synth {

void add_sweep_sse2(const WavetableSweep& sweep, std::uint32_t first, std::uint32_t count,
                    float* bus) {
  const std::uint32_t step = sweep.phase_step;
  const std::uint32_t shift = 32 - sweep.length_log2;
  const __m128i length_log2 = _mm_cvtsi32_si128(static_cast<int>(sweep.length_log2));
  const __m128i lane_phases = _mm_setr_epi32(0, static_cast<int>(step), static_cast<int>(2 * step),
                                             static_cast<int>(3 * step));
  const __m128 end = _mm_set1_ps(static_cast<float>(first + count));
  __m128 frames = _mm_add_ps(_mm_set1_ps(static_cast<float>(first)), _mm_setr_ps(0, 1, 2, 3));
  std::uint32_t phase = sweep.phase + step * first;

  for (std::uint32_t done = 0; done < count; done += 4) {
    const __m128i phases = _mm_add_epi32(_mm_set1_epi32(static_cast<int>(phase)), lane_phases);
    const __m128i weight = _mm_srli_epi32(_mm_sll_epi32(phases, length_log2), 17);
    const __m128i weights = _mm_or_si128(_mm_slli_epi32(weight, 16),
                                         _mm_xor_si128(weight, _mm_set1_epi32(wavetable_unity)));
    const auto read = [&](int which) {
      const std::int16_t* table = sweep.tables[which];
      const __m128i pairs = _mm_setr_epi32(load_sample_pair(table, phase >> shift),
                                           load_sample_pair(table, (phase + step) >> shift),
                                           load_sample_pair(table, (phase + 2 * step) >> shift),
                                           load_sample_pair(table, (phase + 3 * step) >> shift));
      const __m128 gain = _mm_add_ps(_mm_set1_ps(sweep.gains[which]),
                                     _mm_mul_ps(_mm_set1_ps(sweep.gain_steps[which]), frames));
      return _mm_mul_ps(_mm_cvtepi32_ps(_mm_madd_epi16(pairs, weights)), gain);
    };
    const __m128 sound = _mm_and_ps(_mm_add_ps(read(0), read(1)), _mm_cmplt_ps(frames, end));
    _mm_storeu_ps(bus + done, _mm_add_ps(_mm_loadu_ps(bus + done), sound));
    frames = _mm_add_ps(frames, _mm_set1_ps(4));
    phase += 4 * step;
  }
}

namespace {

// Broadcast loads and blends take the place of the gather instruction, whose speed varies widely
// between processors and their microcode.
__attribute__((target("avx2"), always_inline)) inline __m256i load_pairs(
    const std::int16_t* table, const std::uint32_t (&indices)[8]) {
  __m256i lanes[8];
#pragma GCC unroll 8
  for (int lane = 0; lane < 8; ++lane) {
    lanes[lane] = _mm256_set1_epi32(load_sample_pair(table, indices[lane]));
  }
  const __m256i low = _mm256_blend_epi32(_mm256_blend_epi32(lanes[0], lanes[1], 0x02),
                                         _mm256_blend_epi32(lanes[2], lanes[3], 0x08), 0x0C);
  const __m256i high = _mm256_blend_epi32(_mm256_blend_epi32(lanes[4], lanes[5], 0x20),
                                          _mm256_blend_epi32(lanes[6], lanes[7], 0x80), 0xC0);
  return _mm256_blend_epi32(low, high, 0xF0);
}

}  // namespace

__attribute__((target("avx2"))) void add_sweep_avx2(const WavetableSweep& shared_sweep,
                                                    std::uint32_t first, std::uint32_t count,
                                                    float* bus) {
  // A local copy cannot alias the bus, so it stays in registers.
  const WavetableSweep sweep = shared_sweep;
  const std::uint32_t shift = 32 - sweep.length_log2;
  const __m256i length_log2 = _mm256_set1_epi32(static_cast<int>(sweep.length_log2));
  const __m256i steps = _mm256_set1_epi32(static_cast<int>(sweep.phase_step));
  const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
  const __m256 end = _mm256_set1_ps(static_cast<float>(first + count));
  std::uint32_t phase = sweep.phase + sweep.phase_step * first;
  __m256i phases = _mm256_add_epi32(_mm256_set1_epi32(static_cast<int>(phase)),
                                    _mm256_mullo_epi32(steps, lanes));
  __m256 frames =
      _mm256_add_ps(_mm256_set1_ps(static_cast<float>(first)), _mm256_cvtepi32_ps(lanes));

  for (std::uint32_t done = 0; done < count; done += 8) {
    std::uint32_t indices[8];
#pragma GCC unroll 8
    for (std::uint32_t& index : indices) {
      index = phase >> shift;
      phase += sweep.phase_step;
    }
    const __m256i weight = _mm256_srli_epi32(_mm256_sllv_epi32(phases, length_log2), 17);
    const __m256i weights =
        _mm256_or_si256(_mm256_slli_epi32(weight, 16),
                        _mm256_xor_si256(weight, _mm256_set1_epi32(wavetable_unity)));
    __m256 reads[2];
#pragma GCC unroll 2
    for (int which = 0; which < 2; ++which) {
      const __m256i samples = _mm256_madd_epi16(load_pairs(sweep.tables[which], indices), weights);
      const __m256 gain =
          _mm256_add_ps(_mm256_set1_ps(sweep.gains[which]),
                        _mm256_mul_ps(_mm256_set1_ps(sweep.gain_steps[which]), frames));
      reads[which] = _mm256_mul_ps(_mm256_cvtepi32_ps(samples), gain);
    }
    const __m256 sound =
        _mm256_and_ps(_mm256_add_ps(reads[0], reads[1]), _mm256_cmp_ps(frames, end, _CMP_LT_OQ));
    _mm256_storeu_ps(bus + done, _mm256_add_ps(_mm256_loadu_ps(bus + done), sound));
    frames = _mm256_add_ps(frames, _mm256_set1_ps(8));
    phases = _mm256_add_epi32(phases, _mm256_slli_epi32(steps, 3));
  }
}

}  // namespace synth
}  // namespace fuelle

#endif
