#include "fuelle/analysis/dsp/resample.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Core>
#include <soxr.h>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/units.h"

namespace fuelle {
namespace {

constexpr int sinc_taps = 32;
constexpr int sinc_phases = 1024;
using SincTaps = Eigen::Matrix<float, sinc_taps, 1>;

std::vector<SincTaps> make_sinc_table() {
  std::vector<SincTaps> table(sinc_phases + 1);
  constexpr double half = sinc_taps / 2.0;
  for (int phase = 0; phase <= sinc_phases; ++phase) {
    for (int tap = 0; tap < sinc_taps; ++tap) {
      const double x = tap - (half - 1) - static_cast<double>(phase) / sinc_phases;
      const double sinc = x == 0 ? 1 : std::sin(pi * x) / (pi * x);
      const double blackman =
          0.42 + 0.5 * std::cos(pi * x / half) + 0.08 * std::cos(two_pi * x / half);
      table[static_cast<std::size_t>(phase)][tap] = static_cast<float>(sinc * blackman);
    }
  }
  return table;
}

}  // namespace

Sound resample(SoundView sound, double rate_hz) {
  if (rate_hz == sound.rate_hz || sound.samples.empty()) {
    return copy_of({sound.samples, rate_hz});
  }
  Sound result{
      std::vector<float>(static_cast<std::size_t>(std::llround(sound.seconds() * rate_hz))),
      rate_hz};
  const soxr_error_t error = soxr_oneshot(
      sound.rate_hz, rate_hz, 1, sound.samples.data(), sound.samples.size(), nullptr,
      result.samples.data(), result.samples.size(), nullptr, nullptr, nullptr, nullptr);
  if (error != nullptr) {
    throw InputError("cannot resample from {} Hz to {} Hz: {}", sound.rate_hz, rate_hz, error);
  }
  return result;
}

Resampler::Resampler(double from_hz, double to_hz)
    : ratio_(to_hz / from_hz),
      state_(from_hz == to_hz ? nullptr
                              : soxr_create(from_hz, to_hz, 1, nullptr, nullptr, nullptr, nullptr),
             soxr_delete) {}

void Resampler::add(std::span<const float> input, std::vector<float>& output) {
  if (!state_) {
    output.insert(output.end(), input.begin(), input.end());
    return;
  }
  const std::size_t kept = output.size();
  const auto room = static_cast<std::size_t>(static_cast<double>(input.size()) * ratio_ +
                                             soxr_delay(state_.get())) +
                    16;
  std::size_t made = 0;
  output.resize(kept + room);
  soxr_process(state_.get(), input.data(), input.size(), nullptr, &output[kept], room, &made);
  output.resize(kept + made);
}

float sample_between(std::span<const float> samples, double position) {
  static const std::vector<SincTaps> table = make_sinc_table();
  // Shifted so that truncation rounds down wherever the taps reach the sound.
  const double shifted = position + sinc_taps;
  const auto whole = static_cast<std::ptrdiff_t>(shifted);
  const auto half_steps =
      static_cast<std::size_t>(std::abs(shifted - static_cast<double>(whole)) * 2 * sinc_phases);
  const SincTaps& taps = table[(half_steps + 1) / 2];
  const std::ptrdiff_t first = whole - sinc_taps - (sinc_taps / 2 - 1);
  if (first >= 0 && first + sinc_taps <= std::ssize(samples)) {
    return taps.dot(Eigen::Map<const SincTaps>(samples.data() + first));
  }
  float sum = 0;
  for (std::ptrdiff_t frame = std::max<std::ptrdiff_t>(first, 0);
       frame < std::min(first + sinc_taps, std::ssize(samples)); ++frame) {
    sum += taps[frame - first] * samples[static_cast<std::size_t>(frame)];
  }
  return sum;
}

}  // namespace fuelle
