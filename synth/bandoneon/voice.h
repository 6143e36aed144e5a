// One note: two reeds under one envelope and one smoothed pressure.
//
// A voice counts its control segments from its own note-on. It therefore starts on the very frame,
// and sounds the same whatever the block size.
#pragma once

#include <cstdint>

#include "fuelle/synth/bandoneon/reed.h"
#include "fuelle/synth/midi/message.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

// What all voices read at each segment.
struct Controls {
  WavetableKernel add_sweep = nullptr;
  bool bellows_heard = false;
  float bellows_fraction = 0;
  float max_pressure_pa = 0;
  // Of each of two one-pole filters, per segment.
  float smoothing = 1;
  float decay_per_segment = 1;
  float timbre_ratio = 1;
  float detune_amount = 1;
  float overbend_cents = 0;
  float gain = 1;
  float pitch_ratios[midi_channels] = {};

  float pressure_fraction(std::uint8_t velocity) const;
};

struct Note {
  std::uint8_t channel;
  std::uint8_t number;
  std::uint8_t velocity;
  Hand hand;
};

// In segments.
struct EnvelopeTimes {
  float attack;
  float release;
};

class Voice {
 public:
  // In order of how little they are missed when stolen.
  enum class Stage : std::uint8_t { stolen, released, sustained, held };

  void start(const Note& note, const ReedPlan (&reeds)[2], const EnvelopeTimes& times,
             const Controls& controls);
  // Swells again from wherever the release has got to.
  void press_again(std::uint8_t velocity, const EnvelopeTimes& times, const Controls& controls);
  void sustain() { stage_ = Stage::sustained; }
  void release();
  void steal(float fade_segments);

  // Adds to `bus`, which has wavetable_bus_padding to spare.
  void render(const Controls& controls, std::uint32_t frames, float* bus);

  const Note& note() const { return note_; }
  Stage stage() const { return stage_; }
  // In this order, since comparing floats stalls a Cortex-A8.
  bool finished() const { return elapsed_ == segment_frames && progress_ == 0; }
  const Reed& reed(int which) const { return reeds_[which]; }

 private:
  void begin_segment(const Controls& controls);

  Reed reeds_[2];
  Note note_ = {};
  Stage stage_ = Stage::stolen;
  bool second_is_octave_ = false;
  std::uint32_t elapsed_ = 0;
  // The paper's t: 0 is silent and 1 is fully speaking.
  float progress_ = 0;
  float progress_step_ = 0;
  float release_step_ = 0;
  float smoothed_fraction_[2] = {};
  float decay_ = 1;
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
