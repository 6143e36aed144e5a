#include "fuelle/synth/whammy/period_search.h"

#include <cmath>

namespace fuelle {
namespace synth {
namespace whammy {
namespace {

// The paper's: a guitar's highest fundamental.
constexpr float search_corner_hz = 1100;
constexpr float search_rate_hz = 8000;

std::size_t search_line_frames(float period_frames) {
  return static_cast<std::size_t>(2.5F * period_frames) + 128;
}

}  // namespace

std::size_t PeriodSearch::memory_bytes(float longest_period_frames) {
  return DelayLine::memory_bytes(search_line_frames(longest_period_frames)) +
         Arena::bytes_for<float>(search_line_frames(longest_period_frames));
}

PeriodSearch::PeriodSearch(float rate_hz, float longest_period_frames, Arena& arena)
    : smooth_(search_line_frames(longest_period_frames), arena),
      decimation_(std::max<std::size_t>(
          static_cast<std::size_t>(std::lround(rate_hz / search_rate_hz)), 1)),
      differences_(arena.make<float>(search_line_frames(longest_period_frames) / decimation_)) {
  lowpass_.set_corner(search_corner_hz / rate_hz);
}

void PeriodSearch::clear() {
  lowpass_.clear();
  smooth_.clear();
  std::fill(differences_.begin(), differences_.end(), 0.0F);
  frames_to_update_ = decimation_;
}

void PeriodSearch::set_period(float frames) {
  const float samples = frames / static_cast<float>(decimation_);
  period_frames_ = static_cast<std::size_t>(frames);
  first_lag_ = static_cast<std::size_t>(samples / 2);
  end_lag_ = static_cast<std::size_t>(samples * longest_periods);
  memory_ = 1 - 1.5F / samples;
}

void PeriodSearch::push(float sample) {
  const float newest = lowpass_.process(sample).low;
  smooth_.push(newest);
  if (--frames_to_update_ == 0) {
    frames_to_update_ = decimation_;
    const DelayLine line = smooth_;
    const float memory = memory_;
#pragma GCC unroll 4
    for (std::size_t lag = first_lag_ - 1; lag <= end_lag_; ++lag) {
      // The offset keeps silence from decaying into denormals.
      differences_[lag] =
          (differences_[lag] * memory + 1e-24F) + square(newest - line[lag * decimation_]);
    }
  }
}

float PeriodSearch::rough_lag() const {
  auto best_lag = static_cast<float>(first_lag_);
  float least = differences_[first_lag_];
  for (std::size_t lag = first_lag_; lag < end_lag_; ++lag) {
    const float before = differences_[lag - 1];
    const float at = differences_[lag];
    const float after = differences_[lag + 1];
    // The bottom of a parabola through them, where there is a dip.
    const float offset =
        at < before && at <= after ? (before - after) / (2 * (before + after) - 4 * at) : 0;
    const float depth = at - (before - after) * offset / 4;
    if (depth < least) {
      least = depth;
      best_lag = static_cast<float>(lag) + offset;
    }
  }
  return best_lag * static_cast<float>(decimation_);
}

// Least squares for the fraction that mixes two neighbouring lags into the newest period.
Splice PeriodSearch::refined(float rough_lag) const {
  const auto lag = static_cast<std::size_t>(rough_lag);
  float error_along = 0;
  float slope_power = 1e-30F;
  float error_power = 0;
  float power = 1e-30F;
  for (std::size_t age = 0; age < period_frames_; age += (decimation_ + 1) / 2) {
    const float weight = static_cast<float>(age * (period_frames_ - age));
    const float error = smooth_[age] - smooth_[age + lag];
    const float slope = smooth_[age + lag + 1] - smooth_[age + lag];
    error_along += weight * error * slope;
    slope_power += weight * square(slope);
    error_power += weight * square(error);
    power += weight * (square(smooth_[age]) + square(smooth_[age + lag]));
  }
  const float fraction = clamp(error_along / slope_power, -2.0F, 3.0F);
  const float left_over = error_power - fraction * (2 * error_along - fraction * slope_power);
  return {static_cast<float>(lag) + fraction, std::min(1 - left_over / power, 1.0F)};
}

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
