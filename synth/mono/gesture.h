// From MIDI to a pitch before the scale: keys of any kind, or a point on a surface.
#pragma once

#include "fuelle/synth/midi/fine_controller.h"
#include "fuelle/synth/mono/settings.h"
#include "fuelle/synth/pitch/keys.h"
#include "fuelle/synth/pitch/ramp.h"
#include "fuelle/synth/pitch/surface.h"
#include "fuelle/synth/pitch/tuning.h"

namespace fuelle {
namespace synth {
namespace mono {

class Gesture {
 public:
  // `touch` starts a phrase, and `slur` is a new note within one.
  enum class Change { none, touch, slur, lift };

  Gesture() = default;
  // The tuning may be null.
  Gesture(const pitch::StoredTuning* tuning, float rate_hz) : tuning_(tuning), rate_hz_(rate_hz) {}

  Change handle(MidiMessage message, const Settings& settings, const pitch::Scale& scale);
  // Once a frame.
  float next() { return ramp_.next(); }
  std::uint8_t velocity() const { return velocity_; }

 private:
  struct Key {
    std::uint8_t number;
    float pitch;
  };

  Change press(MidiMessage message, const Settings& settings, const pitch::Scale& scale);
  Change lift(std::uint8_t number, const Settings& settings);
  void move(MidiMessage message, const Settings& settings, const pitch::Scale& scale);
  float key_pitch(std::uint8_t number) const;
  float surface_pitch(const Settings& settings, const pitch::Scale& scale);

  const pitch::StoredTuning* tuning_ = nullptr;
  float rate_hz_ = 0;
  // The last one is heard.
  Key held_[midi_notes] = {};
  std::size_t held_count_ = 0;
  std::uint8_t velocity_ = 0;
  FineController axes_[2];
  pitch::SpiralSurface spiral_;
  pitch::IntervalKeys intervals_;
  pitch::Sequence sequence_;
  pitch::SensorRamp ramp_;
};

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
