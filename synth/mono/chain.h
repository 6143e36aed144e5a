// The components of synth/pitch/, in the order of Goudard, Genevois and Feugère (2014).
#pragma once

#include "fuelle/synth/mono/settings.h"
#include "fuelle/synth/pitch/fretting.h"
#include "fuelle/synth/pitch/modulation.h"
#include "fuelle/synth/pitch/ornament.h"

namespace fuelle {
namespace synth {
namespace mono {

struct ChainOutput {
  float pitch;
  // The raw signals, by Modulation. Vibrato and bend are of their full swing, the others in
  // semitones.
  float signals[4];
};

class PitchChain {
 public:
  PitchChain() = default;
  PitchChain(const Settings& settings, float rate_hz)
      : rate_hz_(rate_hz), depth_cents_(settings[Setting::vibrato]) {
    configure(settings);
  }

  void configure(const Settings& settings);
  // Each acts at the next frame. A phrase starts with no slide from the last.
  void start_note(bool starts_phrase);
  void play_ornament(pitch::OrnamentKind kind, const Settings& settings);
  bool is_ornamenting() const { return ornament_.is_playing(); }

  // `push` is the pitch wheel, from -1 to 1.
  ChainOutput next(float pitch, float push, const pitch::Scale& scale, const Settings& settings);

 private:
  float rate_hz_ = 0;
  bool starts_note_ = false;
  bool starts_phrase_ = false;
  pitch::AttackFretting attack_;
  pitch::Ornament ornament_;
  pitch::Portamento portamento_;
  pitch::Bend bend_;
  pitch::Vibrato vibrato_;
  float depth_cents_ = 0;
};

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
