#include "fuelle/synth/tracker/oscillators.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace tracker {

void Oscillators::prepare(Span<const std::uint8_t> wave, float rate_hz, Arena& arena) {
  waves_ = WaveSet(wave, arena);
  rate_hz_ = rate_hz;
}

void Oscillators::clear() {
  count_ = 0;
}

Oscillators::Oscillator& Oscillators::oscillator_for(std::size_t pitch, float cents) {
  Oscillator* found = std::find_if(oscillators_, oscillators_ + count_,
                                   [&](const Oscillator& one) { return one.pitch == pitch; });
  if (found == oscillators_ + count_) {
    *found = {pitch, 0, 0, 0, cents, {}, 0, 0};
    ++count_;
  }
  return *found;
}

void Oscillators::follow(const NoteFollower& follower, const Settings& settings) {
  constexpr float following_s = 0.003F;
  constexpr float tuning_s = 0.02F;
  const auto has_faded = [](const Oscillator& one) {
    return one.target == 0 && one.levels[0] + one.levels[1] < 1e-8F;
  };
  count_ = static_cast<std::size_t>(std::remove_if(oscillators_, oscillators_ + count_, has_faded) -
                                    oscillators_);
  for (Oscillator& oscillator : Span<Oscillator>(oscillators_, count_)) {
    oscillator.target = 0;
    oscillator.rate = 2000 / (settings[Setting::release] * rate_hz_);
  }

  // The notes share the input's power.
  float power = 1e-30F;
  for (const TrackedNote& note : follower.notes()) {
    power += note.is_on ? square(note.strength) : 0;
  }
  const float gain = follower.rms() * gain_from_db(settings[Setting::gain]) * std::sqrt(2 / power);

  for (std::size_t pitch = 0; pitch < follower.notes().size(); ++pitch) {
    const TrackedNote& note = follower.notes()[pitch];
    if (note.is_on) {
      Oscillator& oscillator = oscillator_for(pitch, note.cents);
      oscillator.cents = mix(oscillator.cents, note.cents, follower.hop_s() / tuning_s);
      const float cycles = hz_from_pitch(static_cast<float>(follower.lowest_note()) +
                                         static_cast<float>(pitch) + oscillator.cents / 100) /
                           rate_hz_;
      oscillator.step = phase_step(cycles);
      oscillator.version = WaveSet::version_for(cycles);
      oscillator.target = cycles < 0.5F ? gain * note.strength : 0;
      oscillator.rate = 2 / (following_s * rate_hz_);
    }
  }
}

float Oscillators::next(float brightness) {
  float sum = 0;
  float levels = 0;
  for (Oscillator& oscillator : Span<Oscillator>(oscillators_, count_)) {
    oscillator.levels[0] = mix(oscillator.levels[0], oscillator.target, oscillator.rate);
    oscillator.levels[1] = mix(oscillator.levels[1], oscillator.levels[0], oscillator.rate);
    sum += oscillator.levels[1] *
           waves_.read(oscillator.phase += oscillator.step, oscillator.version, brightness);
    levels += oscillator.levels[1];
  }
  // Turning all down by what their peaks could add up to cannot distort.
  constexpr float ceiling = 0.98F;
  return sum * ceiling / std::max(levels, ceiling);
}

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
