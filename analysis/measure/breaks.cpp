#include "fuelle/analysis/measure/breaks.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/prediction.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {
namespace {

// A splice upsets prediction for about this long.
constexpr std::ptrdiff_t burst_frames = 12;

// As much of the stretch as exists.
std::span<const float> stretch(std::span<const float> samples, std::ptrdiff_t first,
                               std::ptrdiff_t count) {
  const std::ptrdiff_t start = std::clamp<std::ptrdiff_t>(first, 0, std::ssize(samples));
  const std::ptrdiff_t end = std::clamp(first + count, start, std::ssize(samples));
  return {samples.begin() + start, samples.begin() + end};
}

std::vector<double> sizes_of(std::span<const float> samples) {
  std::vector<double> sizes(samples.size());
  std::ranges::transform(samples, sizes.begin(), [](float sample) { return std::abs(sample); });
  return sizes;
}

// The mean power of the burst that starts at each frame.
std::vector<float> burst_powers(std::span<const float> errors) {
  std::vector<float> powers(errors.size());
  for (std::size_t offset = 0; offset < burst_frames; ++offset) {
    for (std::size_t frame = 0; frame + offset < errors.size(); ++frame) {
      powers[frame] += square(errors[frame + offset]) / burst_frames;
    }
  }
  return powers;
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

// The corner of an envelope may stand out of a clean sound too, but it amounts to a far smaller
// step.
bool is_jump(double error, const Predictor& predictor, double power) {
  return error / predictor.step_gain() > 0.02 * std::sqrt(power);
}

// Whether the error at `frame` is over at once, with the same sound either side. A struck key's
// click goes on for milliseconds.
bool is_splice(SoundView sound, const Predictor& predictor, std::span<const float> errors,
               std::ptrdiff_t index, std::ptrdiff_t frame) {
  const auto millisecond = static_cast<std::ptrdiff_t>(sound.frame_at(0.001));
  constexpr auto order = static_cast<std::ptrdiff_t>(Predictor::order);
  const double spike = peak_level(stretch(errors, index, order));
  const auto [quietest, loudest] =
      std::minmax({mean_power(stretch(sound.samples, frame - 22 * millisecond, 20 * millisecond)),
                   mean_power(stretch(sound.samples, frame + 2 * millisecond, 20 * millisecond))});
  return quantile(sizes_of(stretch(errors, index + order, 2 * millisecond)), 0.5) < spike / 8 &&
         quietest > std::max(loudest / 10, silent_power) && is_jump(spike, predictor, loudest);
}

// The power of the difference, against the copy's. Filters smear the ends, and a coupling capacitor
// adds a constant, so both are left out.
double copy_misfit(std::span<const float> copy, std::span<const float> original) {
  const std::size_t margin = std::min<std::size_t>(copy.size() / 4, 16);
  copy = copy.subspan(margin, copy.size() - 2 * margin);
  std::vector<float> change(copy.size());
  std::ranges::transform(copy, original.subspan(margin), change.begin(), std::minus());
  const auto variance = [](std::span<const float> values) {
    return mean_power(values) - square(std::reduce(values.begin(), values.end(), 0.0) /
                                       static_cast<double>(values.size()));
  };
  return variance(change) / variance(copy);
}

// Folded over that many blocks, such gaps fall on one another.
bool has_gap_every(std::span<const float> samples, std::size_t blocks, double block_frames) {
  constexpr std::size_t slots_per_block = 4;
  const double slots_per_frame = std::min(slots_per_block / block_frames, 1.0);
  std::vector<double> powers(blocks * slots_per_block);
  for (std::size_t frame = 0; frame < samples.size(); ++frame) {
    powers[static_cast<std::size_t>(static_cast<double>(frame) * slots_per_frame) %
           powers.size()] += square(samples[frame]);
  }
  for (std::size_t slot = 0; slot < powers.size(); ++slot) {
    if (powers[slot] + powers[(slot + 1) % powers.size()] + powers[(slot + 2) % powers.size()] <
        mean(powers) / 20) {
      return true;
    }
  }
  return false;
}

// Empty unless a still stretch came suddenly. A wave may idle near zero, but it gets there
// smoothly.
std::optional<Silence> as_silence(SoundView sound, std::ptrdiff_t start, std::ptrdiff_t end) {
  const auto context = static_cast<std::ptrdiff_t>(sound.frame_at(0.02));
  constexpr std::ptrdiff_t reach = 8;
  const std::span<const float> before = stretch(sound.samples, start - reach - context, context);
  const Predictor predictor(before);
  const auto errors_in = [&](std::span<const float> part) {
    return predictor.errors(
        sound.samples, static_cast<std::size_t>(part.data() - sound.samples.data()), part.size());
  };
  const auto [softer, sharper] =
      std::minmax({peak_level(errors_in(stretch(sound.samples, start - reach, 2 * reach))),
                   peak_level(errors_in(stretch(sound.samples, end - reach, 2 * reach)))});
  // A short stretch may be still by chance next to some other break, so it needs both corners.
  const double corner = end - start > context / 40 ? sharper : softer;
  const bool is_cut = corner > 4 * quantile(sizes_of(errors_in(before)), 0.9) &&
                      is_jump(corner / 2, predictor, mean_power(before));
  // No wave idles for long straight after being loud.
  const bool is_long =
      end - start > context &&
      mean_power(stretch(sound.samples, start - context / 4, context / 4)) > mean_power(before) / 8;
  const TimeSpan span = {static_cast<double>(start) / sound.rate_hz,
                         static_cast<double>(end) / sound.rate_hz};
  std::vector<double> steps;
  for (std::size_t frame = 1; frame < before.size(); ++frame) {
    steps.push_back(square(before[frame] - before[frame - 1]));
  }
  const bool is_flat =
      liveliness(stretch(sound.samples, start + 2, end - start - 4)) <= median(steps) / 50;
  return is_cut || is_long ? std::optional(Silence{span, is_cut, is_flat}) : std::nullopt;
}

}  // namespace

std::vector<Silence> find_silences(SoundView sound) {
  const std::span<const float> samples = sound.samples;
  const auto probe =
      std::max<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(sound.frame_at(0.000125)), 4);
  const auto context = static_cast<std::ptrdiff_t>(sound.frame_at(0.02));
  // Recent sound, as it decays over the context.
  const double memory = static_cast<double>(probe) / static_cast<double>(context);
  double usual_liveliness = 0;
  double usual_power = 0;
  std::vector<Silence> silences;
  for (std::ptrdiff_t first = 0; first + probe < std::ssize(samples); first += probe) {
    // The second allows for hiss, which is lively for its level.
    const double stillest =
        std::max(usual_liveliness / 400, std::min(usual_liveliness / 25, usual_power / 2000));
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
      if (const std::optional<Silence> silence =
              end - start >= 2 * probe ? as_silence(sound, start, end) : std::nullopt) {
        silences.push_back(*silence);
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

std::optional<TimeSpan> find_stutter(SoundView sound, double block_frames) {
  const auto window = static_cast<std::size_t>(std::max(0.04 * sound.rate_hz, 48 * block_frames));
  for (std::size_t first = 0; first + 2 * window <= sound.samples.size(); first += window) {
    // A note's start or end could pass for it in one window, but not in two of a like level.
    const std::array halves = {sound.samples.subspan(first, window),
                               sound.samples.subspan(first + window, window)};
    const auto [softer, louder] = std::minmax({mean_power(halves[0]), mean_power(halves[1])});
    for (std::size_t blocks = 2; blocks <= 8 && softer > std::max(louder / 3, silent_power);
         ++blocks) {
      if (has_gap_every(halves[0], blocks, block_frames) &&
          has_gap_every(halves[1], blocks, block_frames)) {
        return TimeSpan{static_cast<double>(first) / sound.rate_hz,
                        static_cast<double>(first + 2 * window) / sound.rate_hz};
      }
    }
  }
  return std::nullopt;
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
    const Predictor predictor(sound.samples.subspan(from, count));
    const std::vector<float> errors = predictor.errors(sound.samples, from, count);
    const std::vector<float> bursts = burst_powers(errors);
    std::vector<double> peaks;
    for (std::size_t start = 0; start + cell <= count; start += cell) {
      peaks.push_back(peak_level(std::span(bursts).subspan(start, cell)));
    }
    // Where the level changes, the louder side sets the measure.
    const double threshold =
        4 * std::max({median(peaks), std::min(peaks[0], peaks[1 % peaks.size()]),
                      std::min(peaks.back(), peaks[peaks.size() * 3 / 4])}) +
        1e-14;
    for (std::size_t frame = std::max(first, cell); frame < std::min(first + block, size - cell);
         ++frame) {
      if (bursts[frame - from] < threshold ||
          (!splices.empty() && frame < splices.back() + 2 * Predictor::order)) {
        continue;
      }
      // The ringing of a converter's filter comes before the jump itself.
      const std::span<const float> burst =
          stretch(errors, static_cast<std::ptrdiff_t>(frame - from), 2 * burst_frames);
      const auto start = std::ranges::find_if(
          burst, [peak = peak_level(burst)](float error) { return std::abs(error) > peak / 3; });
      const std::ptrdiff_t index = &*start - errors.data();
      if (is_splice(sound, predictor, errors, index, static_cast<std::ptrdiff_t>(from) + index)) {
        splices.push_back(from + static_cast<std::size_t>(index));
      }
      frame += burst_frames / 2;
    }
  }
  return splices;
}

std::optional<TimeSpan> find_repeat(SoundView sound, std::size_t splice) {
  constexpr std::size_t longest_block = 4096;
  std::optional<TimeSpan> best;
  double least_misfit = power_from_db(-21);
  // Blocks are multiples of 8 frames.
  for (std::size_t length = 16;
       length <= std::min({splice / 2, sound.samples.size() - splice, longest_block});
       length += 8) {
    for (const std::size_t first : {splice, splice - length}) {
      const double misfit = copy_misfit(sound.samples.subspan(first, length),
                                        sound.samples.subspan(first - length, length));
      // A periodic sound is a copy of itself all along, and not only here.
      if (misfit < least_misfit &&
          (first < 2 * length ||
           30 * misfit < copy_misfit(sound.samples.subspan(first - length, length),
                                     sound.samples.subspan(first - 2 * length, length)))) {
        least_misfit = misfit;
        best = {static_cast<double>(first) / sound.rate_hz,
                static_cast<double>(first + length) / sound.rate_hz};
      }
    }
  }
  return best;
}

}  // namespace fuelle
