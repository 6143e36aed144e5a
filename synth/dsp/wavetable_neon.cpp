#include "fuelle/synth/dsp/wavetable_simd.h"

#if defined(__ARM_NEON)

#include <arm_neon.h>

namespace fuelle {
namespace synth {

// Indices stay in integer registers throughout: on a Cortex-A8, moving a value out of NEON stalls
// the pipeline for about 20 cycles.
void add_sweep_neon(const WavetableSweep& sweep, std::uint32_t first, std::uint32_t count,
                    float* bus) {
  static constexpr std::uint32_t lanes[4] = {0, 1, 2, 3};
  const std::uint32_t step = sweep.phase_step;
  const std::uint32_t shift = 32 - sweep.length_log2;
  const int32x4_t length_log2 = vdupq_n_s32(static_cast<std::int32_t>(sweep.length_log2));
  const uint32x4_t end = vdupq_n_u32(first + count);
  const std::int16_t* const tables[2] = {sweep.tables[0], sweep.tables[1]};
  const float32x4_t gains[2] = {vdupq_n_f32(sweep.gains[0]), vdupq_n_f32(sweep.gains[1])};
  const float32x4_t gain_steps[2] = {vdupq_n_f32(sweep.gain_steps[0]),
                                     vdupq_n_f32(sweep.gain_steps[1])};
  std::uint32_t phase = sweep.phase + step * first;
  uint32x4_t phases = vmlaq_n_u32(vdupq_n_u32(phase), vld1q_u32(lanes), step);
  uint32x4_t frames = vaddq_u32(vdupq_n_u32(first), vld1q_u32(lanes));

  for (std::uint32_t done = 0; done < count; done += 4) {
    const int16x4_t weight =
        vreinterpret_s16_u16(vmovn_u32(vshrq_n_u32(vshlq_u32(phases, length_log2), 17)));
    const int16x4_t other_weight = vsub_s16(vdup_n_s16(wavetable_unity), weight);
    const auto read = [&](int which) {
      const std::int16_t* table = tables[which];
      int16x4x2_t pairs = vld2_dup_s16(table + (phase >> shift));
      pairs = vld2_lane_s16(table + ((phase + step) >> shift), pairs, 1);
      pairs = vld2_lane_s16(table + ((phase + 2 * step) >> shift), pairs, 2);
      pairs = vld2_lane_s16(table + ((phase + 3 * step) >> shift), pairs, 3);
      const int32x4_t samples =
          vmlal_s16(vmull_s16(pairs.val[0], other_weight), pairs.val[1], weight);
      const float32x4_t gain = vmlaq_f32(gains[which], gain_steps[which], vcvtq_f32_u32(frames));
      return vmulq_f32(vcvtq_f32_s32(samples), gain);
    };
    const uint32x4_t sound =
        vandq_u32(vreinterpretq_u32_f32(vaddq_f32(read(0), read(1))), vcltq_u32(frames, end));
    vst1q_f32(bus + done, vaddq_f32(vld1q_f32(bus + done), vreinterpretq_f32_u32(sound)));
    frames = vaddq_u32(frames, vdupq_n_u32(4));
    phases = vaddq_u32(phases, vdupq_n_u32(4 * step));
    phase += 4 * step;
  }
}

}  // namespace synth
}  // namespace fuelle

#endif
