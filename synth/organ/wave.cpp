#include "fuelle/synth/organ/wave.h"

#include <cstring>

#include "fuelle/synth/dsp/fixed.h"

namespace fuelle {
namespace synth {
namespace organ {

bool is_stored_wave(Span<const std::uint8_t> data) {
  return data.size() == sizeof(StoredWave) && std::memcmp(data.data(), wave_magic, sizeof wave_magic) == 0;
}

void fill_wave(Span<const std::uint8_t> data, std::int16_t (&wave)[wave_length]) {
  if (!data.empty()) {
    std::memcpy(wave, data.data() + sizeof wave_magic, sizeof wave);
  }
  std::uint32_t phase = 0;
  for (std::int16_t& sample : wave) {
    const std::int32_t value_q16 = data.empty() ? sine_q16(phase) : 2 * sample;
    sample = static_cast<std::int16_t>((value_q16 * wave_peak + q16_one / 2) >> 16);
    phase += 1U << (32 - wave_length_log2);
  }
}

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
