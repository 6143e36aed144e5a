#include "fuelle/synth/dsp/wavetable_simd.h"

#if defined(__ARM_NEON)

#include <arm_neon.h>

namespace fuelle {
namespace synth {

// Indices stay in integer registers throughout: on a Cortex-A8, moving a value out of NEON stalls
// the pipeline for about 20 cycles.
void add_sweep_neon(const WavetableSweep& sweep, std::uint32_t first, std::uint32_t count,
                    float* bus) {
  static constexpr std::uint32_t lane_numbers[4] = {0, 1, 2, 3};
  const uint32x4_t lanes = vld1q_u32(lane_numbers);
  const std::uint32_t step = sweep.phase_step;
  const std::uint32_t shift = 32 - sweep.length_log2;
  const std::int16_t* const tables[2] = {sweep.tables[0], sweep.tables[1]};
  const float32x4_t gains[2] = {vld1q_dup_f32(&sweep.gains[0]), vld1q_dup_f32(&sweep.gains[1])};
  const float32x2_t gain_steps = vld1_f32(sweep.gain_steps);

  std::uint32_t phase = sweep.phase + step * first;
  // Of the way from one sample to the next.
  uint32x4_t fractions = vmlaq_u32(vdupq_n_u32(phase << sweep.length_log2), lanes,
                                   vdupq_n_u32(step << sweep.length_log2));
  const uint32x4_t fraction_steps = vdupq_n_u32(4 * step << sweep.length_log2);
  float32x4_t frames = vcvtq_f32_u32(vaddq_u32(vdupq_n_u32(first), lanes));

  const auto next_four = [&]() __attribute__((always_inline)) {
    int32x4_t pairs[2] = {vreinterpretq_s32_u32(fractions), vreinterpretq_s32_u32(fractions)};
    const auto load = [&](auto lane) __attribute__((always_inline)) {
      pairs[0] = vsetq_lane_s32(load_sample_pair(tables[0], phase >> shift), pairs[0],
                                decltype(lane)::value);
      pairs[1] = vsetq_lane_s32(load_sample_pair(tables[1], phase >> shift), pairs[1],
                                decltype(lane)::value);
      phase += step;
    };
    load(std::integral_constant<int, 0>());
    load(std::integral_constant<int, 1>());
    load(std::integral_constant<int, 2>());
    load(std::integral_constant<int, 3>());

    const int16x4_t weight = vreinterpret_s16_u16(vshr_n_u16(vshrn_n_u32(fractions, 16), 1));
    const int16x4_t other_weight = vsub_s16(vdup_n_s16(wavetable_unity), weight);
    const auto read = [&](int32x4_t pair) {
      return vcvtq_f32_s32(
          vmlal_s16(vmull_s16(vmovn_s32(pair), other_weight), vshrn_n_s32(pair, 16), weight));
    };
    const float32x4_t sound =
        vaddq_f32(vmulq_f32(read(pairs[0]), vmlaq_lane_f32(gains[0], frames, gain_steps, 0)),
                  vmulq_f32(read(pairs[1]), vmlaq_lane_f32(gains[1], frames, gain_steps, 1)));
    frames = vaddq_f32(frames, vdupq_n_f32(4));
    fractions = vaddq_u32(fractions, fraction_steps);
    return sound;
  };

  for (; count >= 4; count -= 4, bus += 4) {
    vst1q_f32(bus, vaddq_f32(vld1q_f32(bus), next_four()));
  }
  if (count > 0) {
    const uint32x4_t sound =
        vandq_u32(vreinterpretq_u32_f32(next_four()), vcltq_u32(lanes, vdupq_n_u32(count)));
    vst1q_f32(bus, vaddq_f32(vld1q_f32(bus), vreinterpretq_f32_u32(sound)));
  }
}

}  // namespace synth
}  // namespace fuelle

#endif
