#include "fuelle/synth/bandoneon/reed.h"

#include <algorithm>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace bandoneon {
namespace {

std::size_t pair_around(Span<const Breakpoint> breakpoints, float pressure_pa) {
  std::size_t lower = 0;
  while (lower + 2 < breakpoints.size() && breakpoints[lower + 1].pressure_pa < pressure_pa) {
    ++lower;
  }
  return lower;
}

// Outside the recorded pressures level is proportional to pressure, up to twice the loudest.
float extrapolation(Span<const Breakpoint> breakpoints, float pressure_pa) {
  const float recorded_pa =
      clamp(pressure_pa, breakpoints[0].pressure_pa, breakpoints.back().pressure_pa);
  return recorded_pa == pressure_pa ? 1 : std::min(pressure_pa / recorded_pa, 2.0F);
}

float recorded_rms(Span<const Breakpoint> breakpoints, float pressure_pa) {
  if (breakpoints.size() == 1) {
    return breakpoints[0].rms;
  }
  const Breakpoint* pair = &breakpoints[pair_around(breakpoints, pressure_pa)];
  const float blend =
      (pressure_pa - pair[0].pressure_pa) / (pair[1].pressure_pa - pair[0].pressure_pa);
  return mix(pair[0].rms, pair[1].rms, clamp(blend, 0.0F, 1.0F));
}

}  // namespace

void Reed::start(const ReedPlan& plan, float timbre_pa) {
  *this = {};
  plan_ = plan;
  if (sounds()) {
    set_ = plan.tables->sets[ReedTables::set_index(plan.raised_semitones)];
    breakpoints_ = plan.tables->view.breakpoints;
    sweep_.length_log2 = set_.length_log2;
    sweep_.phase = plan.start_phase;
    select_pair(pair_around(breakpoints_, timbre_pa));
  }
}

void Reed::select_pair(std::size_t lower) {
  lower_ = lower;
  upper_ = std::min(lower + 1, breakpoints_.size() - 1);
  sweep_.tables[0] = set_.table(lower_);
  sweep_.tables[1] = set_.table(upper_);
  const float span_pa = breakpoints_[upper_].pressure_pa - breakpoints_[lower_].pressure_pa;
  inverse_span_pa_ = upper_ == lower_ ? 0 : 1 / span_pa;
}

// A table may be swapped only while it is silent, so a segment that would pass a breakpoint ends on
// it, and the next one moves on.
void Reed::cross_towards(float timbre_pa) {
  if (sweep_.gains[0] == 0 && timbre_pa > breakpoints_[upper_].pressure_pa &&
      upper_ + 1 < breakpoints_.size()) {
    select_pair(upper_);
    std::swap(sweep_.gains[0], sweep_.gains[1]);
  } else if (sweep_.gains[1] == 0 && timbre_pa < breakpoints_[lower_].pressure_pa && lower_ > 0) {
    select_pair(lower_ - 1);
    std::swap(sweep_.gains[0], sweep_.gains[1]);
  }
}

void Reed::steer(std::uint32_t elapsed, const ReedDrive& drive) {
  sweep_.phase += sweep_.phase_step * elapsed;
  const float cents =
      (drive.pressure_pa - plan_.reference_pa) * plan_.cents_per_pa * drive.detune_amount +
      drive.bend_cents;
  const float cycles = plan_.cycles_per_frame * drive.pitch_ratio *
                       ratio_from_few_cents(clamp(cents, -300.0F, 300.0F));
  sweep_.phase_step = phase_step(cycles);

  for (int which = 0; which < 2; ++which) {
    sweep_.gains[which] += sweep_.gain_steps[which] * static_cast<float>(elapsed);
  }
  cross_towards(drive.timbre_pa);
  const Breakpoint& lower = breakpoints_[lower_];
  const Breakpoint& upper = breakpoints_[upper_];
  const float blend = clamp((drive.timbre_pa - lower.pressure_pa) * inverse_span_pa_, 0.0F, 1.0F);

  float gain = drive.gain * plan_.level * extrapolation(breakpoints_, drive.pressure_pa);
  if (drive.timbre_pa != drive.pressure_pa) {
    gain *= recorded_rms(breakpoints_, drive.pressure_pa) / mix(lower.rms, upper.rms, blend);
  }
  // A power of two, so a ramp to zero ends on zero exactly.
  constexpr float per_frame = 1.0F / segment_frames;
  sweep_.gain_steps[0] = (gain * (1 - blend) * set_.scales[lower_] - sweep_.gains[0]) * per_frame;
  sweep_.gain_steps[1] = (gain * blend * set_.scales[upper_] - sweep_.gains[1]) * per_frame;
  wind_rms_ = gain * mix(lower.wind_rms, upper.wind_rms, blend);
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
