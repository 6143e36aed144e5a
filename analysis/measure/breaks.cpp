#include "fuelle/analysis/measure/breaks.h"

#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/prediction.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {
namespace {

// As much of the stretch as exists.
std::span<const float> stretch(std::span<const float> samples, std::ptrdiff_t first,
                               std::ptrdiff_t count) {
  const std::ptrdiff_t start = std::clamp<std::ptrdiff_t>(first, 0, std::ssize(samples));
  const std::ptrdiff_t end = std::clamp(first + count, start, std::ssize(samples));
  return {samples.begin() + start, samples.begin() + end};
}

// The mean square of the steps between samples. The slow drift that a coupling capacitor adds when
// a sound stops has none.
double liveliness(std::span<const float> samples) {
  if (samples.size() < 2) {
    return 0;
  }
  return std::transform_reduce(samples.begin() + 1, samples.end(), samples.begin(), 0.0,
                               std::plus(),
                               [](double now, double before) { return square(now - before); }) /
         static_cast<double>(samples.size() - 1);
}

// Whether the error at `frame` is over at once, with the same sound either side. A struck key's
// click goes on for milliseconds.
bool is_splice(SoundView sound, std::span<const float> errors, std::ptrdiff_t index,
               std::ptrdiff_t frame) {
  const auto millisecond = static_cast<std::ptrdiff_t>(sound.frame_at(0.001));
  constexpr auto order = static_cast<std::ptrdiff_t>(Predictor::order);
  const double spike = peak_level(stretch(errors, index, order));
  std::vector<double> after;
  for (const float error : stretch(errors, index + order, 2 * millisecond)) {
    after.push_back(std::abs(error));
  }
  const double power_before =
      mean_power(stretch(sound.samples, frame - 20 * millisecond, 20 * millisecond));
  const double power_after = mean_power(stretch(sound.samples, frame, 20 * millisecond));
  return median(after) < spike / 15 &&
         std::min(power_before, power_after) >
             std::max({power_before / 16, power_after / 16, silent_power});
}

// Whether a still stretch has a corner at either end. A wave may idle near zero, but it gets there
// smoothly.
bool is_cut(SoundView sound, std::ptrdiff_t start, std::ptrdiff_t end) {
  const auto context = static_cast<std::ptrdiff_t>(sound.frame_at(0.02));
  constexpr std::ptrdiff_t reach = 8;
  const std::span<const float> before = stretch(sound.samples, start - reach - context, context);
  const Predictor predictor(before);
  const auto errors_in = [&](std::span<const float> part) {
    return predictor.errors(
        sound.samples, static_cast<std::size_t>(part.data() - sound.samples.data()), part.size());
  };
  std::vector<double> usual;
  for (const float error : errors_in(before)) {
    usual.push_back(std::abs(error));
  }
  const double corner =
      std::max(peak_level(errors_in(stretch(sound.samples, start - reach, 2 * reach))),
               peak_level(errors_in(stretch(sound.samples, end - reach, 2 * reach))));
  // No wave idles for milliseconds straight after being loud.
  const bool is_long = end - start > context / 8 &&
                       mean_power(stretch(sound.samples, start - context / 16, context / 16)) >
                           mean_power(before) / 4;
  return is_long || corner > 4 * quantile(usual, 0.9);
}

}  // namespace

std::vector<TimeSpan> find_silences(SoundView sound) {
  const std::span<const float> samples = sound.samples;
  const auto probe =
      std::max<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(sound.frame_at(0.000125)), 4);
  const auto context = static_cast<std::ptrdiff_t>(sound.frame_at(0.02));
  // Recent sound, as it decays over the context.
  const double memory = static_cast<double>(probe) / static_cast<double>(context);
  double usual_liveliness = 0;
  double usual_power = 0;
  std::vector<TimeSpan> silences;
  for (std::ptrdiff_t first = 0; first + probe < std::ssize(samples); first += probe) {
    const double stillest = usual_liveliness / 400;
    const double faintest = usual_power / 12;
    const auto is_silent = [&](std::ptrdiff_t from, std::ptrdiff_t count) {
      const std::span<const float> part = stretch(samples, from, count);
      return std::ssize(part) == count && liveliness(part) < stillest &&
             mean_power(part) < faintest;
    };
    if (first > context && usual_power > 100 * silent_power && is_silent(first, probe)) {
      std::ptrdiff_t start = first;
      std::ptrdiff_t end = first + probe;
      while (start > first - probe && is_silent(start - 1, probe)) {
        --start;
      }
      while (is_silent(end - probe + 1, probe) || is_silent(end - 3 * probe, 4 * probe)) {
        ++end;
      }
      if (end - start >= 2 * probe && is_cut(sound, start, end)) {
        silences.push_back(
            {static_cast<double>(start) / sound.rate_hz, static_cast<double>(end) / sound.rate_hz});
      }
      first = end - probe;
      // After a long silence, what sounded before it says nothing of what follows.
      const double forgetting = end - start > context ? 0 : 1;
      usual_liveliness *= forgetting;
      usual_power *= forgetting;
      continue;
    }
    usual_liveliness =
        mix(usual_liveliness, liveliness(stretch(samples, first, probe + 1)), memory);
    usual_power = mix(usual_power, mean_power(stretch(samples, first, probe)), memory);
  }
  return silences;
}

std::vector<std::size_t> find_splices(SoundView sound) {
  // A cell holds a cycle of the lowest notes, whose own pulses are then no surprise.
  const std::size_t cell = sound.frame_at(0.025) + 1;
  const std::size_t block = 4 * cell;
  const std::size_t size = sound.samples.size();
  std::vector<std::size_t> splices;
  for (std::size_t first = 0; first + cell < size; first += block) {
    const std::size_t from = first - std::min(first, block / 2);
    const std::size_t count = std::min(first + block + block / 2, size) - from;
    const std::vector<float> errors =
        Predictor(sound.samples.subspan(from, count)).errors(sound.samples, from, count);
    std::vector<double> peaks;
    for (std::size_t start = 0; start + cell <= count; start += cell) {
      peaks.push_back(peak_level(std::span(errors).subspan(start, cell)));
    }
    const double threshold = 3.5 * median(peaks) + 1e-7;
    for (std::size_t frame = std::max(first, cell); frame < std::min(first + block, size - cell);
         ++frame) {
      const bool is_new = splices.empty() || frame > splices.back() + 2 * Predictor::order;
      const auto index = static_cast<std::ptrdiff_t>(frame - from);
      // The ringing of a converter's filter comes before the jump itself.
      if (is_new && std::abs(errors[frame - from]) > threshold &&
          std::abs(errors[frame - from]) >
              peak_level(stretch(errors, index, Predictor::order)) / 4 &&
          is_splice(sound, errors, index, static_cast<std::ptrdiff_t>(frame))) {
        splices.push_back(frame);
      }
    }
  }
  return splices;
}

std::size_t repeated_frames(SoundView sound, std::size_t splice) {
  // Blocks are multiples of 8 frames. Their ends are left out, since filters smear them.
  constexpr std::size_t margin = 4;
  const std::span<const float> samples = sound.samples;
  std::size_t best = 0;
  double least_misfit = power_from_db(-23);
  for (std::size_t length = 16;
       length <= std::min({splice, samples.size() - splice, std::size_t{4096}}); length += 8) {
    const auto again = samples.subspan(splice + margin, length - 2 * margin);
    std::vector<float> change(again.size());
    std::ranges::transform(again, samples.subspan(splice + margin - length), change.begin(),
                           std::minus());
    // A coupling capacitor shifts the copy by a constant.
    const float shift =
        std::reduce(change.begin(), change.end()) / static_cast<float>(change.size());
    const double power = mean_power(again) - square(std::reduce(again.begin(), again.end()) /
                                                    static_cast<double>(again.size()));
    const double misfit = (mean_power(change) - square(shift)) / power;
    if (misfit < least_misfit) {
      least_misfit = misfit;
      best = length;
    }
  }
  return best;
}

}  // namespace fuelle
