#include "fuelle/synth/mono/chain.h"

#include "fuelle/synth/pitch/keys.h"

namespace fuelle {
namespace synth {
namespace mono {

void PitchChain::configure(const Settings& settings) {
  portamento_.configure(settings[Setting::portamento], settings[Setting::portamento_ring] / 1000,
                        rate_hz_);
  bend_.configure(settings[Setting::bend_return] / 1000, rate_hz_);
  vibrato_.configure(settings[Setting::vibrato_rate], settings[Setting::vibrato_sharpness],
                     settings[Setting::vibrato_symmetry], rate_hz_);
}

void PitchChain::start_note(bool starts_phrase) {
  starts_note_ = true;
  starts_phrase_ = starts_phrase_ || starts_phrase;
}

void PitchChain::play_ornament(pitch::OrnamentKind kind, const Settings& settings) {
  ornament_.play(kind, settings.as<int>(Setting::ornament_degrees),
                 static_cast<std::uint32_t>(rate_hz_ / settings[Setting::ornament_rate]));
}

ChainOutput PitchChain::next(float pitch, float push, const pitch::Scale& scale,
                             const Settings& settings) {
  pitch = pitch::shift_register(pitch, settings.as<int>(Setting::octave), scale);
  if (starts_note_) {
    attack_ = {};
    if (settings[Setting::attack_fretting] != 0) {
      attack_.touch(pitch, scale);
    }
  }
  pitch =
      pitch::fret(attack_.follow(pitch), scale, settings.as<pitch::FretShape>(Setting::fretting),
                  settings[Setting::steepness]);

  const float ornament = ornament_.next(pitch, scale);
  if (starts_phrase_) {
    portamento_.jump_to(pitch + ornament);
    vibrato_.restart();
  }
  starts_note_ = false;
  starts_phrase_ = false;
  const float slide = portamento_.next(pitch + ornament);
  const float bend = bend_.next(push);
  const float vibrato = vibrato_.next();
  depth_cents_ = approach(depth_cents_, settings[Setting::vibrato], 1 / (0.02F * rate_hz_));

  pitch += ornament + slide + bend * settings[Setting::bend_range] + vibrato * depth_cents_ / 100 +
           settings[Setting::transpose];
  return {pitch, {vibrato, bend, slide, ornament}};
}

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
