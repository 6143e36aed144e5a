#include "fuelle/analysis/capture/pair/split.h"

#include <algorithm>

#include "fuelle/analysis/base/units.h"

namespace fuelle {
namespace {

using Phasor = std::complex<double>;

constexpr double window_turns = 1.5;

// Sums of the normal equations' terms.
struct Moments {
  double gain = 0;
  double power = 0;
  Phasor cross;
  Phasor still;
  Phasor turning;

  Moments less(const Moments& other) const {
    return {gain - other.gain, power - other.power, cross - other.cross, still - other.still,
            turning - other.turning};
  }
};

}  // namespace

Complex phasor_at(double turns) {
  return std::polar(
      1.0F,
      static_cast<float>(two_pi * (turns - static_cast<double>(static_cast<long long>(turns)))));
}

Split split_partial(std::span<const Complex> values, std::span<const double> turns,
                    std::span<const float> trend, std::size_t least_radius) {
  const std::size_t count = values.size();
  std::vector<Moments> sums(count + 1);
  std::vector<double> travel(count);
  for (std::size_t index = 0; index < count; ++index) {
    const double gain = trend[index];
    const Phasor turn = phasor_at(turns[index]);
    const Phasor value = values[index];
    const Moments& sum = sums[index];
    sums[index + 1] = {sum.gain + square(gain), sum.power + std::norm(value),
                       sum.cross + square(gain) * turn, sum.still + gain * value,
                       sum.turning + gain * value * std::conj(turn)};
    // Whole turns between two frames cannot be seen.
    const double step = index == 0 ? 0 : turns[index] - turns[index - 1];
    travel[index] = (index == 0 ? 0 : travel[index - 1]) + std::abs(step - std::rint(step));
  }
  Split split{std::vector<Complex>(count), std::vector<Complex>(count), std::vector<float>(count)};
  std::size_t low = 0;
  std::size_t high = 0;
  for (std::size_t index = 0; index < count; ++index) {
    // At either end the window stops sliding and keeps its length.
    const double start =
        std::max(std::min(travel[index] - window_turns / 2, travel.back() - window_turns), 0.0);
    while (low < index && travel[low + 1] <= start) {
      ++low;
    }
    while (high + 1 < count && travel[high] < start + window_turns) {
      ++high;
    }
    const std::size_t from = std::min(low, index - std::min(index, least_radius));
    const std::size_t to = std::min(std::max(high, index + least_radius) + 1, count);
    const Moments sum = sums[to].less(sums[from]);
    // Where the two cannot be told apart, the ridge gives all to the still one.
    const double ridged = 1.002 * sum.gain;
    const double inverse = 1 / (sum.gain * ridged - std::norm(sum.cross) + 1e-100);
    const Phasor still = (ridged * sum.still - sum.cross * sum.turning) * inverse;
    const Phasor turning = (sum.gain * sum.turning - std::conj(sum.cross) * sum.still) * inverse;
    const double explained =
        (std::conj(still) * sum.still + std::conj(turning) * sum.turning).real();
    split.still[index] = Complex(still) * trend[index];
    split.turning[index] = Complex(turning) * trend[index];
    split.misfit[index] =
        static_cast<float>(std::max(sum.power - explained, 0.0) / static_cast<double>(to - from));
  }
  return split;
}

}  // namespace fuelle
