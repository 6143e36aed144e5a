#include "fuelle/synth/mono/sliding_reed.h"

#include <algorithm>
#include <cmath>

namespace fuelle {
namespace synth {
namespace mono {

void SlidingReed::prepare(const BankView& bank, float rate_hz, Arena& arena) {
  constexpr float fade_s = 0.015F;
  instrument_ = bandoneon::Instrument(bank, rate_hz, arena);
  fade_step_ = bandoneon::segment_frames / (fade_s * rate_hz);
}

void SlidingReed::clear() {
  reeds_[0] = reeds_[1] = {};
  key_ = -1;
  elapsed_ = 0;
}

void SlidingReed::begin_segment(float pitch, float pressure, float brightness) {
  // Wider than any usual vibrato, and within the tables' headroom.
  constexpr float farthest_semitones = 1.8F;
  const float pressure_pa = pressure * full_pressure_pa;
  const float timbre_pa = pressure_pa * std::exp2(4 * (brightness - 1));
  const int key = clamp(static_cast<int>(std::lround(pitch)), 0, midi_notes - 1);
  if (key_ < 0 || (fade_ == 1 && key != key_ &&
                   std::abs(pitch - static_cast<float>(key_)) > farthest_semitones)) {
    bandoneon::ReedPlan plans[2];
    instrument_.plan_reeds(instrument_.keymap().hand_for(midi_channels - 1, Direction::open, key),
                           key, settings_, plans);
    reeds_[1] = reeds_[0];
    reeds_[0].start(plans[0], timbre_pa);
    fade_ = key_ < 0 ? 1 : 0;
    key_ = key;
  }
  if (fade_ == 1) {
    reeds_[1] = {};
  }
  fade_ = std::min(fade_ + fade_step_, 1.0F);
  for (int which = 0; which < 2; ++which) {
    if (reeds_[which].sounds()) {
      reeds_[which].steer(bandoneon::segment_frames,
                          {pressure_pa, timbre_pa, 0, 0, 1,
                           (which == 0 ? fade_ : 1 - fade_) / instrument_.record().loudest_rms});
    }
  }
}

float SlidingReed::next(std::uint32_t phase, float pitch, float pressure, float brightness) {
  if (elapsed_ == 0) {
    begin_segment(pitch, pressure, brightness);
  }
  float sample = 0;
  for (const bandoneon::Reed& reed : reeds_) {
    if (reed.sounds()) {
      // The reed gives its tables and their gains, but the phase is ours, frame by frame.
      WavetableSweep sweep = reed.sweep();
      sweep.phase = phase;
      sweep.phase_step = 0;
      add_sweep_scalar(sweep, elapsed_, 1, &sample);
    }
  }
  elapsed_ = (elapsed_ + 1) % bandoneon::segment_frames;
  return sample;
}

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
