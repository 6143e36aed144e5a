// A user's scale and keyboard map, as engines are given them.
#pragma once

#include <algorithm>
#include <cstring>

#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/midi/message.h"
#include "fuelle/synth/pitch/scale.h"

namespace fuelle {
namespace synth {
namespace pitch {

constexpr char tuning_magic[8] = {'F', 'U', 'E', 'L', 'T', 'U', 'N', '1'};
constexpr std::size_t max_scale_steps = 1024;
constexpr float smallest_scale_step = 0.001F;
// For a key that plays nothing.
constexpr float unmapped_key = -1000;

// Little-endian, and aligned to 4 bytes.
struct StoredTuning {
  char magic[8];
  float key_pitches[midi_notes];
  float root;
  std::uint32_t step_count;
  float steps[max_scale_steps];

  Scale scale() const { return {{steps, step_count}, root}; }
  bool plays(std::uint8_t key) const {
    return key_pitches[key] >= 0 && key_pitches[key] < midi_notes;
  }
};

// Null unless the bytes are a sound one.
inline const StoredTuning* stored_tuning(Span<const std::uint8_t> bytes) {
  const auto* tuning = reinterpret_cast<const StoredTuning*>(bytes.data());
  if (bytes.size() != sizeof *tuning ||
      reinterpret_cast<std::uintptr_t>(tuning) % alignof(StoredTuning) != 0 ||
      std::memcmp(tuning->magic, tuning_magic, sizeof tuning_magic) != 0 ||
      tuning->step_count - 1 >= max_scale_steps) {
    return nullptr;
  }
  const auto is_pitch = [](float value) {
    return is_finite(value) && std::abs(value) <= -unmapped_key;
  };
  float last = 0;
  for (const float step : tuning->scale().steps) {
    if (!is_pitch(step) || step - last < smallest_scale_step / 2) {
      return nullptr;
    }
    last = step;
  }
  return is_pitch(tuning->root) &&
                 std::all_of(tuning->key_pitches, tuning->key_pitches + midi_notes, is_pitch)
             ? tuning
             : nullptr;
}

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
