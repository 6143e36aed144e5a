#include "fuelle/synth/organ/wheels.h"

#include <algorithm>

#include "fuelle/synth/dsp/fixed.h"

namespace fuelle {
namespace synth {
namespace organ {

void Wheels::tune(std::int32_t a4_hz_q16, std::int32_t rate_hz_q8) {
  // 2^(n / 12) in Q30, from A.
  static constexpr std::uint32_t semitones[12] = {1073741824, 1137589835, 1205234447, 1276901417, 1352829926, 1433273380,
                                                  1518500250, 1608794974, 1704458901, 1805811301, 1913190429, 2026954652};
  constexpr std::size_t first_semitone = 3;
  constexpr std::uint64_t highest_step = 0x78000000;
  for (std::size_t lowest = 0; lowest < 12; ++lowest) {
    // In Q38, for the octave from A4.
    const std::uint64_t step = static_cast<std::uint64_t>(a4_hz_q16) * semitones[(lowest + first_semitone) % 12] / static_cast<std::uint32_t>(rate_hz_q8);
    for (std::size_t wheel = lowest; wheel < wheel_count; wheel += 12) {
      const std::uint64_t own = step >> (10 - (wheel + first_semitone) / 12);
      tuned_steps_[wheel] = own < highest_step ? static_cast<std::int32_t>(own) : 0;
    }
  }
}

void Wheels::reset(std::uint32_t seed) {
  std::fill_n(wheels_, wheel_count, Wheel{});
  std::fill_n(intensities_, wheel_count, 0);
  phases_ = Random(seed);
}

void Wheels::add_intensity(std::size_t wheel, std::int32_t change, std::int32_t at_once_q16) {
  Wheel& turning = wheels_[wheel];
  // A silent wheel costs nothing, and is met again anywhere in its cycle, as if it had kept turning.
  if (turning.gain == 0 && intensities_[wheel] == 0 && change > 0) {
    turning.phase = phases_.bits();
    turning.step = static_cast<std::uint32_t>(tuned_steps_[wheel]);
  }
  intensities_[wheel] += change;
  if (tuned_steps_[wheel] != 0) {
    turning.gain = std::max<std::int32_t>(turning.gain + change * at_once_q16 / q16_one, 0);
  }
}

std::uint32_t Wheels::peak_gain() const {
  std::uint32_t sum = 0;
  std::uint32_t squares = 0;
  for (const std::int32_t intensity : intensities_) {
    sum += static_cast<std::uint32_t>(intensity);
    squares += static_cast<std::uint32_t>(intensity * intensity) / 16;
  }
  return std::min(sum, 17 * (integer_root(squares) + 1));
}

void Wheels::tick(std::int32_t bass_bend, std::int32_t treble_bend) {
  for (std::size_t index = 0; index < wheel_count; ++index) {
    Wheel& wheel = wheels_[index];
    const std::int32_t step = tuned_steps_[index];
    const std::int32_t gap = (step != 0 ? intensities_[index] : 0) - wheel.gain;
    if (gap != 0) {
      wheel.gain += gap / 4 + (gap > 0 ? 1 : -1);
    }
    const std::int64_t bend = index < bass_wheel_count ? bass_bend : treble_bend;
    wheel.step = static_cast<std::uint32_t>(step) + 2 * static_cast<std::uint32_t>(step * bend >> 32);
  }
}

// Not inlined, so that the compiler has every register for this loop.
__attribute__((noinline)) void Wheels::add_wheels(Wheel* first, const Wheel* end, std::int32_t (&sums)[group_frames]) const {
  constexpr int shift = 32 - wave_length_log2;
  const std::int16_t* wave = wave_;
  std::int32_t sum_0 = 0;
  std::int32_t sum_1 = 0;
  std::int32_t sum_2 = 0;
  std::int32_t sum_3 = 0;
  for (Wheel* wheel = first; wheel != end; ++wheel) {
    const std::int32_t gain = wheel->gain;
    if (gain != 0) {
      const std::uint32_t step = wheel->step;
      std::uint32_t phase = wheel->phase;
      sum_0 += gain * wave[(phase += step) >> shift];
      sum_1 += gain * wave[(phase += step) >> shift];
      sum_2 += gain * wave[(phase += step) >> shift];
      sum_3 += gain * wave[(phase += step) >> shift];
      wheel->phase = phase;
    }
  }
  sums[0] = sum_0;
  sums[1] = sum_1;
  sums[2] = sum_2;
  sums[3] = sum_3;
}

void Wheels::render(Buses& buses) {
  add_wheels(wheels_, wheels_ + bass_wheel_count, buses.bass);
  add_wheels(wheels_ + bass_wheel_count, wheels_ + wheel_count, buses.treble);
}

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
