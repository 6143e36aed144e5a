#include "fuelle/synth/bandoneon/voice.h"

#include <algorithm>

#include "fuelle/synth/bandoneon/bellows.h"
#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace bandoneon {
namespace {

// The paper's sin(pi t^2 / 2), within 1e-4, and exact at both ends.
float envelope_shape(float progress) {
  const float x = square(progress);
  return x + x * (1 - square(x)) * (0.570627F - 0.072602F * square(x));
}

}  // namespace

float Controls::pressure_fraction(std::uint8_t velocity) const {
  return bellows_heard ? bellows_fraction : pressure_from_velocity(velocity);
}

void Voice::start(const Note& note, const ReedPlan (&reeds)[2], const EnvelopeTimes& times,
                  const Controls& controls) {
  *this = {};
  note_ = note;
  const float fraction = controls.pressure_fraction(note.velocity);
  smoothed_fraction_[0] = fraction;
  smoothed_fraction_[1] = fraction;
  for (int which = 0; which < 2; ++which) {
    reeds_[which].start(reeds[which], fraction * controls.max_pressure_pa * controls.timbre_ratio);
  }
  second_is_octave_ = reeds[1].cycles_per_frame > 1.5F * reeds[0].cycles_per_frame;
  press_again(note.velocity, times, controls);
}

void Voice::press_again(std::uint8_t velocity, const EnvelopeTimes& times,
                        const Controls& controls) {
  note_.velocity = velocity;
  stage_ = Stage::held;
  progress_step_ = 1 / times.attack;
  release_step_ = -1 / times.release;
  decay_ = 1;
  begin_segment(controls);
}

void Voice::release() {
  stage_ = Stage::released;
  progress_step_ = release_step_;
}

void Voice::steal(float fade_segments) {
  stage_ = Stage::stolen;
  progress_step_ = std::min(release_step_, -1 / fade_segments);
}

void Voice::begin_segment(const Controls& controls) {
  progress_ = clamp(progress_ + progress_step_, 0.0F, 1.0F);
  decay_ = approach(decay_, 0, 1 - controls.decay_per_segment);
  smoothed_fraction_[0] = approach(smoothed_fraction_[0],
                                   controls.pressure_fraction(note_.velocity), controls.smoothing);
  smoothed_fraction_[1] =
      approach(smoothed_fraction_[1], smoothed_fraction_[0], controls.smoothing);

  const float fraction = smoothed_fraction_[1] * decay_;
  const float overblown = std::max(fraction - 0.7F, 0.0F) * (1 / 0.3F);
  const float envelope = envelope_shape(progress_);
  ReedDrive drive = {};
  drive.pressure_pa = fraction * controls.max_pressure_pa;
  drive.timbre_pa = drive.pressure_pa * controls.timbre_ratio;
  drive.detune_amount = controls.detune_amount;
  drive.bend_cents = -controls.overbend_cents * square(overblown);
  drive.pitch_ratio = controls.pitch_ratios[note_.channel];

  // A smaller reed speaks sooner. The paper gets that from the same envelope, scaled and clipped.
  const float envelopes[2] = {envelope,
                              second_is_octave_ ? std::min(1.5F * envelope, 1.0F) : envelope};
  for (int which = 0; which < 2; ++which) {
    if (reeds_[which].sounds()) {
      drive.gain = controls.gain * envelopes[which];
      reeds_[which].steer(elapsed_, drive);
    }
  }
  elapsed_ = 0;
}

void Voice::render(const Controls& controls, std::uint32_t frames, float* bus) {
  while (frames > 0 && !finished()) {
    if (elapsed_ == segment_frames) {
      begin_segment(controls);
    }
    const std::uint32_t count = std::min(frames, segment_frames - elapsed_);
    for (const Reed& reed : reeds_) {
      if (reed.sounds()) {
        controls.add_sweep(reed.sweep(), elapsed_, count, bus);
      }
    }
    elapsed_ += count;
    frames -= count;
    bus += count;
  }
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
