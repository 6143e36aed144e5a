// The input as a constant-Q spectrum, once a hop, with as little delay as can be.
//
// A true constant-Q window at E2 would last a second. This one lasts 85 ms at every pitch, and
// leans towards the present. Each bin's power is then moved to the frequency that its change of
// phase shows, which makes partials as sharp as the longer window would.
#pragma once

#include "fuelle/synth/dsp/fft.h"

namespace fuelle {
namespace synth {
namespace tracker {

class ConstantQ {
 public:
  static constexpr int steps = 6;
  // Bins are in units of amplitude to this power. Evening them out lets weak partials count.
  static constexpr float compression = 0.8F;

  static std::size_t memory_bytes(std::size_t bins_per_semitone);
  // What a bin at that pitch is multiplied by. Higher partials tell notes apart better.
  static float emphasis(float note);

  ConstantQ() = default;
  ConstantQ(float rate_hz, std::size_t bins_per_semitone, Arena& arena);

  void clear();
  // 256 at 44.1 or 48 kHz.
  std::uint32_t hop_frames() const { return decimation_ * decimated_hop; }

  // True when a hop is complete. Each step must then be taken, in order, and the first at once.
  bool push(float sample);
  void step(int number);

  // From first_bin_note, after the last step.
  Span<const float> bins() const { return {bins_.data(), bins_.size()}; }

 private:
  static constexpr std::uint32_t decimated_hop = 64;

  void decimate();
  void reassign(std::size_t first, std::size_t end);
  void spread(float hz, float power);

  std::uint32_t decimation_ = 1;
  float decimated_hz_ = 0;
  float bins_per_semitone_ = 0;
  Span<float> lowpass_;
  // Twice the low-pass's length, so that its newest samples always lie in a row.
  Span<float> recent_;
  std::size_t recent_position_ = 0;
  std::uint32_t frames_into_hop_ = 0;
  std::uint32_t frames_to_decimate_ = 0;

  Span<float> window_;
  Span<float> history_;
  std::size_t history_position_ = 0;
  Fft fft_;
  Span<float> last_real_;
  Span<float> last_imaginary_;
  Span<float> emphases_;
  Span<float> bins_;
};

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
