// Trills, mordents and turns, in degrees of whatever the scale is.
#pragma once

#include <cstdint>

#include "fuelle/synth/pitch/scale.h"

namespace fuelle {
namespace synth {
namespace pitch {

enum class OrnamentKind { none, trill, mordent, turn };

class Ornament {
 public:
  // `none` lets a trill finish the pair of notes that it is in. The others always run to their end.
  void play(OrnamentKind kind, int degrees, std::uint32_t note_frames) {
    repeats_ = kind == OrnamentKind::trill;
    if (kind != OrnamentKind::none) {
      notes_ = kind == OrnamentKind::turn ? turn_notes() : auxiliary_notes();
      degrees_ = degrees;
      note_frames_ = note_frames;
      frames_ = 0;
    }
  }

  bool is_playing() const { return !notes_.empty(); }

  // What to add to `pitch`, for one frame.
  float next(float pitch, const Scale& scale) {
    if (!is_playing()) {
      return 0;
    }
    const int away = degrees_ * notes_[frames_ / note_frames_];
    if (++frames_ == notes_.size() * note_frames_) {
      frames_ = 0;
      notes_ = repeats_ ? notes_ : Span<const int>();
    }
    const int degree = scale.nearest_degree(pitch);
    return scale.pitch_of(degree + away) - scale.pitch_of(degree);
  }

 private:
  static Span<const int> auxiliary_notes() {
    static constexpr int notes[] = {0, 1};
    return notes;
  }
  static Span<const int> turn_notes() {
    static constexpr int notes[] = {1, 0, -1};
    return notes;
  }

  Span<const int> notes_;
  int degrees_ = 0;
  bool repeats_ = false;
  std::uint32_t note_frames_ = 1;
  std::uint32_t frames_ = 0;
};

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
