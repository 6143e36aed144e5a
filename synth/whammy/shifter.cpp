#include "fuelle/synth/whammy/shifter.h"

#include <cmath>

namespace fuelle {
namespace synth {
namespace whammy {
namespace {

constexpr float bend_smoothing_s = 0.004F;
constexpr float switching_s = 0.01F;
// Vibrato passes through rest, and should not be interrupted each time.
constexpr float rest_wait_s = 0.08F;
constexpr float return_s = 0.03F;
constexpr float departure_s = 0.002F;

float period_frames(float note, float rate_hz) {
  return rate_hz / hz_from_pitch(note);
}

std::size_t shifter_line_frames(float rate_hz) {
  return static_cast<std::size_t>(CrossfadeShifter::window_periods *
                                  period_frames(lowest_shifted_note, rate_hz)) +
         2 * PitchShifter::rest_frames(rate_hz);
}

}  // namespace

std::uint32_t PitchShifter::rest_frames(float rate_hz) {
  return static_cast<std::uint32_t>(
      std::max<long>(std::lround(0.002F * rate_hz), 2 * Reader::reach_frames));
}

std::size_t PitchShifter::memory_bytes(float rate_hz) {
  return DelayLine::memory_bytes(rest_frames(rate_hz)) +
         DelayLine::memory_bytes(shifter_line_frames(rate_hz)) +
         PeriodSearch::memory_bytes(period_frames(lowest_shifted_note, rate_hz));
}

void PitchShifter::prepare(float rate_hz, Arena& arena) {
  rate_hz_ = rate_hz;
  frame_s_ = 1 / rate_hz;
  rest_frames_ = rest_frames(rate_hz);
  dry_line_ = DelayLine(rest_frames_, arena);
  line_ = DelayLine(shifter_line_frames(rate_hz), arena);
  hop_ = HopShifter(rate_hz, static_cast<float>(rest_frames_),
                    period_frames(lowest_shifted_note, rate_hz), arena);
}

void PitchShifter::configure(const Settings& settings) {
  const float period = period_frames(settings[Setting::lowest_note], rate_hz_);
  hop_.set_lowest_period(period);
  crossfade_.set_window(Reader::reach_frames, period);
  crossfade_target_ = settings.as<Shifter>(Setting::shifter) == Shifter::crossfade ? 1 : 0;
  dissonance_target_ = settings[Setting::dissonance];
}

void PitchShifter::reset(const Settings& settings, float semitones) {
  configure(settings);
  dry_line_.clear();
  line_.clear();
  hop_.clear();
  crossfade_.rest();
  for (int stage = 0; stage < 2; ++stage) {
    lowpasses_[stage].clear();
    highpasses_[stage].clear();
  }
  semitones_ = semitones;
  ratio_ = ratio_from_cents(100 * semitones);
  crossfade_share_ = crossfade_target_;
  dissonance_ = dissonance_target_;
  dry_share_ = semitones == 0 ? 1 : 0;
  frames_at_rest_ = rate_hz_;
  product_ = 0;
  power_ = 0;
}

float PitchShifter::shift() {
  crossfade_share_ = approach(crossfade_share_, crossfade_target_, frame_s_ * (1 / switching_s));
  if (crossfade_share_ == 1) {
    hop_.rest();
    return crossfade_.shift(line_, reader_, ratio_);
  }
  const float hopped = hop_.shift(line_, reader_, ratio_);
  return crossfade_share_ == 0
             ? hopped
             : mix(hopped, crossfade_.shift(line_, reader_, ratio_), crossfade_share_);
}

float PitchShifter::blend_with_dry(float wet, float dry) {
  const float rate = frame_s_ * (2 / return_s);
  product_ = mix(product_, 2 * wet * dry + 1e-20F, rate);
  power_ = mix(power_, square(wet) + square(dry) + 1e-20F, rate);
  return dry_share_ == 0 ? wet : fade_keeping_power(wet, dry, dry_share_, product_ / power_);
}

float PitchShifter::process(float sample, float semitones, float crossover_hz) {
  if (semitones != semitones_) {
    semitones_ = approach(semitones_, semitones, frame_s_ * (1 / bend_smoothing_s));
    ratio_ = ratio_from_cents(100 * semitones_);
  }
  if (crossover_hz != crossover_hz_) {
    crossover_hz_ = crossover_hz;
    for (int stage = 0; stage < 2; ++stage) {
      lowpasses_[stage].set_corner(crossover_hz / rate_hz_);
      highpasses_[stage].set_corner(crossover_hz / rate_hz_);
    }
  }
  frames_at_rest_ = semitones_ == 0 ? frames_at_rest_ + 1 : 0;
  const float change = frames_at_rest_ > rest_wait_s * rate_hz_ ? 1 / return_s : -1 / departure_s;
  dry_share_ = clamp(dry_share_ + change * frame_s_, 0.0F, 1.0F);
  dissonance_ = approach(dissonance_, dissonance_target_, frame_s_ * (1 / switching_s));

  dry_line_.push(sample);
  const float dry = dry_line_[rest_frames_];
  const float low = lowpasses_[1].process(lowpasses_[0].process(sample).low).low;
  const float high = highpasses_[1].process(highpasses_[0].process(dry).high).high;
  line_.push(mix(sample, low, dissonance_));
  hop_.listen(sample);
  if (dry_share_ == 1) {
    hop_.rest();
    crossfade_.rest();
    return dry;
  }
  return blend_with_dry(shift() + dissonance_ * high, dry);
}

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
