#include "fuelle/synth/organ/wheels.h"

#include <algorithm>

#include "fuelle/synth/dsp/fixed.h"

namespace fuelle {
namespace synth {
namespace organ {

void Wheels::load_wave(Span<const std::uint8_t> stored) {
  // Small enough that every drawbar of every key adds up within 32 bits.
  constexpr std::int32_t peak = 8191;
  for (std::uint32_t index = 0; index < stored_wave_length; ++index) {
    const std::int32_t value_q16 = stored.empty()
                                       ? sine_q16(index << (32 - stored_wave_length_log2))
                                       : 2 * stored_wave_sample(stored, index);
    wave_[index] = static_cast<std::int16_t>((value_q16 * peak + q16_one / 2) >> 16);
  }
}

void Wheels::tune(std::int32_t a4_hz_q16, std::int32_t rate_hz_q8) {
  // 2^(n / 12) in Q30, from A.
  static constexpr std::uint32_t semitones[12] = {1073741824, 1137589835, 1205234447, 1276901417,
                                                  1352829926, 1433273380, 1518500250, 1608794974,
                                                  1704458901, 1805811301, 1913190429, 2026954652};
  constexpr std::size_t semitones_from_a = 3;
  for (std::size_t note = 0; note < 12; ++note) {
    // In Q38, for the octave from A4.
    const std::uint64_t step = static_cast<std::uint64_t>(a4_hz_q16) *
                               semitones[(note + semitones_from_a) % 12] /
                               static_cast<std::uint32_t>(rate_hz_q8);
    const std::size_t shift = 10 - (note + semitones_from_a) / 12;
    shafts_[note].tuned_step = static_cast<std::int32_t>(step >> shift);
    shafts_[12 + note].tuned_step = static_cast<std::int32_t>(step >> (shift - bass_octaves));
  }

  // Once only, since the same wheels must take a key's release as took its press.
  if (usable_wheels_ == 0) {
    constexpr std::uint64_t highest_step = 0x70000000;
    while (usable_wheels_ < wheel_count &&
           static_cast<std::uint64_t>(shafts_[usable_wheels_ % 12].tuned_step)
                   << usable_wheels_ / 12 <
               highest_step) {
      ++usable_wheels_;
    }
  }
}

void Wheels::reset(std::uint32_t seed) {
  for (Shaft& shaft : shafts_) {
    shaft = {0, 0, shaft.tuned_step, false, {}, {}};
  }
  intensity_sum_ = 0;
  intensity_squares_ = 0;
  phases_ = Random(seed);
}

void Wheels::add_intensity(std::size_t wheel, std::int32_t change, std::int32_t at_once_q16) {
  if (wheel >= usable_wheels_ || change == 0) {
    return;
  }
  const bool is_treble = wheel >= 12 * bass_octaves;
  // wheel / 12, with no long multiply.
  const std::size_t octaves_up = wheel * 43 >> 9;
  const std::size_t octave = octaves_up - (is_treble ? bass_octaves : 0);
  Shaft& shaft = shafts_[wheel - 12 * octaves_up + (is_treble ? 12 : 0)];
  // A silent shaft costs nothing, and is met again anywhere in its cycle, as if it had kept
  // turning.
  if (shaft.step == 0) {
    shaft.phase = phases_.bits();
    shaft.step = static_cast<std::uint32_t>(shaft.tuned_step);
  }

  shaft.ramps = true;
  shaft.gains[octave] =
      std::max<std::int32_t>(shaft.gains[octave] + change * at_once_q16 / q16_one, 0);

  std::int32_t& intensity = shaft.intensities[octave];
  intensity_squares_ += change * (2 * intensity + change);
  intensity += change;
  intensity_sum_ += change;
}

std::uint32_t Wheels::peak_gain() const {
  return std::min(static_cast<std::uint32_t>(intensity_sum_),
                  17 * rough_root(static_cast<std::uint32_t>(intensity_squares_)) / 4);
}

template <std::size_t octaves>
void Wheels::Shaft::tick(std::int32_t bend) {
  if (ramps) {
    std::int32_t any_gap = 0;
    std::int32_t any_gain = 0;
#pragma GCC unroll 5
    for (std::size_t octave = 0; octave < octaves; ++octave) {
      const std::int32_t gap = intensities[octave] - gains[octave];
      // An eighth of it, rounded away from zero.
      gains[octave] += (gap + (gap > 0 ? 7 : 0)) >> 3;
      any_gap |= gap;
      any_gain |= gains[octave];
    }
    ramps = any_gap != 0;
    step = any_gain != 0 ? step : 0;
  }
  if (step != 0) {
    step = static_cast<std::uint32_t>(tuned_step) +
           2 * static_cast<std::uint32_t>(std::int64_t{tuned_step} * bend >> 32);
  }
}

void Wheels::tick(std::int32_t bass_bend, std::int32_t treble_bend) {
  for (std::size_t note = 0; note < 12; ++note) {
    shafts_[note].tick<bass_octaves>(bass_bend);
    shafts_[12 + note].tick<treble_octaves>(treble_bend);
  }
}

// Not inlined, so that the compiler has every register for this loop.
template <std::size_t octaves>
__attribute__((noinline)) void Wheels::add_shafts(Shaft* shafts,
                                                  std::int32_t (&sums)[group_frames]) const {
  const std::int16_t* wave = wave_;
  std::int32_t sum_0 = 0;
  std::int32_t sum_1 = 0;
  std::int32_t sum_2 = 0;
  std::int32_t sum_3 = 0;
  for (Shaft* shaft = shafts; shaft != shafts + 12; ++shaft) {
    if (shaft->step == 0) {
      continue;
    }
    const std::uint32_t phase_0 = shaft->phase + shaft->step;
    const std::uint32_t phase_1 = phase_0 + shaft->step;
    const std::uint32_t phase_2 = phase_1 + shaft->step;
    const std::uint32_t phase_3 = phase_2 + shaft->step;
    shaft->phase = phase_3;
#pragma GCC unroll 5
    for (std::size_t octave = 0; octave < octaves; ++octave) {
      const auto read = [&](std::uint32_t phase) {
        return wave[(phase >> (32 - stored_wave_length_log2 - octave)) % stored_wave_length];
      };
      const std::int32_t gain = shaft->gains[octave];
      sum_0 += gain * read(phase_0);
      sum_1 += gain * read(phase_1);
      sum_2 += gain * read(phase_2);
      sum_3 += gain * read(phase_3);
      // Keeps the compiler from starting on the next octave, for which there are no registers.
      asm("" : "+r"(sum_0), "+r"(sum_1), "+r"(sum_2), "+r"(sum_3), "+r"(wave));
    }
  }
  sums[0] = sum_0;
  sums[1] = sum_1;
  sums[2] = sum_2;
  sums[3] = sum_3;
}

void Wheels::render(Buses& buses) {
  add_shafts<bass_octaves>(shafts_, buses.bass);
  add_shafts<treble_octaves>(shafts_ + 12, buses.treble);
}

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
