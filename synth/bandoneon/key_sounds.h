// The knock of a button going down and of its pallet closing: the bank's samples if it has any,
// generated ones otherwise. As in the paper, notes take the samples in turn.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/arena.h"
#include "fuelle/synth/bank/view.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

struct KeySample {
  Span<const std::int16_t> samples;
  // 16.16 fixed point, in samples per frame.
  std::uint32_t step;
};

class KeySoundLibrary {
 public:
  static std::size_t memory_bytes(const BankView& bank, float sample_rate_hz);

  KeySoundLibrary() = default;
  KeySoundLibrary(const BankView& bank, float sample_rate_hz, Arena& arena);

  const KeySample& sample(int note, bool on_release) const {
    const Span<KeySample> samples = samples_[on_release ? 1 : 0];
    return samples[static_cast<std::size_t>(note) % samples.size()];
  }

 private:
  Span<KeySample> samples_[2];
};

// One hand's knocks. When a chord has more than it can hold, the oldest gives way.
class KeySoundPlayer {
 public:
  // `gain` is for a full-scale sample, and holds for those still sounding too.
  void trigger(const KeySample& sample, float gain);
  void render(std::uint32_t frames, float* bus);

 private:
  static constexpr std::size_t capacity = 16;

  struct Playback {
    const KeySample* sample = nullptr;
    std::uint64_t position = 0;
    void add_to(Span<std::int32_t> sums);
  };

  Playback playbacks_[capacity];
  std::size_t next_ = 0;
  float gain_ = 0;
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
