// One wave in versions an octave apart, so that it can be played at any pitch without aliasing.
#pragma once

#include "fuelle/synth/arena.h"

namespace fuelle {
namespace synth {

class WaveSet {
 public:
  static std::size_t memory_bytes();

  WaveSet() = default;
  // From a StoredWave, or a soft sawtooth if that is empty. Not real-time safe.
  WaveSet(Span<const std::uint8_t> stored, Arena& arena);

  // Which version suits that pitch, in cycles a frame. A fraction lies between two.
  static float version_for(float cycles);

  // At most 1. A cycle is 2^32. A `brightness` of 0 leaves a sine, and 1 gives the whole wave.
  float read(std::uint32_t phase, float version, float brightness) const;

 private:
  float read_version(std::uint32_t phase, std::size_t version) const;

  Span<float> samples_;
};

}  // namespace synth
}  // namespace fuelle
