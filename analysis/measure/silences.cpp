#include "fuelle/analysis/measure/silences.h"

#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/prediction.h"
#include "fuelle/analysis/measure/breaks.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {
namespace {

// The sound before a silence is judged over this long, which is a whole cycle down to 50 Hz.
constexpr double silence_context_s = 0.02;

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

// What a stretch must stay under to be silent, after sound of that liveliness.
double most_silent_liveliness(double usual_liveliness, double usual_power) {
  // A fall of 26 dB. With less, the slow part of a wave would pass for a gap.
  constexpr double stillness_power_ratio = 400;
  // Hiss goes on through a gap, and is lively for its level. So a fall of 14 dB is enough, if what
  // is left is also 33 dB under the sound's power.
  constexpr double hiss_stillness_power_ratio = 25;
  constexpr double hiss_depth_power_ratio = 2000;
  return std::max(usual_liveliness / stillness_power_ratio,
                  std::min(usual_liveliness / hiss_stillness_power_ratio,
                           usual_power / hiss_depth_power_ratio));
}

bool is_flat_beside(std::span<const float> still, std::span<const float> before) {
  // 17 dB under the median step, which a click does not raise as it does the mean.
  constexpr double flat_power_ratio = 50;
  std::vector<double> steps;
  for (std::size_t frame = 1; frame < before.size(); ++frame) {
    steps.push_back(square(before[frame] - before[frame - 1]));
  }
  return liveliness(still) <= median(steps) / flat_power_ratio;
}

// Empty unless a still stretch came suddenly. A wave may idle near zero, but it gets there
// smoothly.
std::optional<Silence> as_silence(SoundView sound, std::ptrdiff_t start, std::ptrdiff_t end) {
  // A converter's filter rounds a corner, so it may lie this far from the edge of the stillness.
  constexpr std::ptrdiff_t reach_frames = 8;
  // A stretch under this part of the context, half a millisecond, may be still by chance next to
  // some other break. So it needs a corner at both edges, and not only at one.
  constexpr std::ptrdiff_t short_stretches_per_context = 40;
  // A corner must stand out of the sound's own worst errors. In Gaussian noise, these two make
  // 6.6 standard deviations.
  constexpr double usual_error_quantile = 0.9;
  constexpr double corner_amplitude_ratio = 4;
  // It must be twice the jump that a splice needs, since a wave that idles has mild corners too.
  constexpr double corner_to_jump_ratio = 2;
  // No wave idles for long straight after being loud, which is within 9 dB of the context in its
  // last quarter. A note that has faded is quieter by then.
  constexpr std::ptrdiff_t endings_per_context = 4;
  constexpr double still_loud_power_ratio = 8;
  // The frames at each edge are still on their way down or up.
  constexpr std::ptrdiff_t edge_frames = 2;

  const auto context = static_cast<std::ptrdiff_t>(sound.frame_at(silence_context_s));
  const std::span<const float> before =
      stretch(sound.samples, start - reach_frames - context, context);
  const Predictor predictor(before);
  const auto errors_in = [&](std::span<const float> part) {
    return predictor.errors(
        sound.samples, static_cast<std::size_t>(part.data() - sound.samples.data()), part.size());
  };
  const auto corner_at = [&](std::ptrdiff_t edge) {
    return peak_level(errors_in(stretch(sound.samples, edge - reach_frames, 2 * reach_frames)));
  };
  const auto [softer, sharper] = std::minmax({corner_at(start), corner_at(end)});
  const double corner = end - start > context / short_stretches_per_context ? sharper : softer;
  const double usual_error = quantile(sizes_of(errors_in(before)), usual_error_quantile);
  const bool is_cut = corner > corner_amplitude_ratio * usual_error &&
                      is_jump(corner / corner_to_jump_ratio, predictor, mean_power(before));
  const std::ptrdiff_t ending = context / endings_per_context;
  const bool is_long =
      end - start > context && mean_power(stretch(sound.samples, start - ending, ending)) >
                                   mean_power(before) / still_loud_power_ratio;
  const TimeSpan span = {static_cast<double>(start) / sound.rate_hz,
                         static_cast<double>(end) / sound.rate_hz};
  const bool is_flat = is_flat_beside(
      stretch(sound.samples, start + edge_frames, end - start - 2 * edge_frames), before);
  return is_cut || is_long ? std::optional(Silence{span, is_cut, is_flat}) : std::nullopt;
}

}  // namespace

std::vector<Silence> find_silences(SoundView sound) {
  // The shortest silence that counts is two probes long, so that one falls wholly within it. That
  // is a quarter of a millisecond, or 12 frames at 48 kHz: about the smallest block in use.
  constexpr double probe_s = 0.000125;
  // Fewer frames are too often still by chance.
  constexpr std::ptrdiff_t shortest_probe_frames = 4;
  // A wave's crest is still too, but loud. A gap is 11 dB down, which leaves room for the offset
  // that a coupling capacitor holds.
  constexpr double faintness_power_ratio = 12;
  // A sound under -80 dBFS has no room to fall that far.
  constexpr double least_usual_power = 100 * silent_power;
  // A silence goes on through a flicker of noise, if it is still silent over this many probes.
  constexpr std::ptrdiff_t bridging_probes = 4;

  const std::span<const float> samples = sound.samples;
  const auto probe =
      std::max(static_cast<std::ptrdiff_t>(sound.frame_at(probe_s)), shortest_probe_frames);
  const auto context = static_cast<std::ptrdiff_t>(sound.frame_at(silence_context_s));
  // Recent sound, as it decays over the context.
  const double memory = static_cast<double>(probe) / static_cast<double>(context);
  double usual_liveliness = 0;
  double usual_power = 0;
  std::vector<Silence> silences;
  for (std::ptrdiff_t first = 0; first + probe < std::ssize(samples); first += probe) {
    const double stillest = most_silent_liveliness(usual_liveliness, usual_power);
    const double faintest = usual_power / faintness_power_ratio;
    const auto is_silent = [&](std::ptrdiff_t from, std::ptrdiff_t count) {
      const std::span<const float> part = stretch(samples, from, count);
      return std::ssize(part) == count && liveliness(part) < stillest &&
             mean_power(part) < faintest;
    };
    if (first > context && usual_power > least_usual_power && is_silent(first, probe)) {
      std::ptrdiff_t start = first;
      std::ptrdiff_t end = first + probe;
      while (start > first - probe && is_silent(start - 1, probe)) {
        --start;
      }
      while (is_silent(end - probe + 1, probe) ||
             is_silent(end + probe - bridging_probes * probe, bridging_probes * probe)) {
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

}  // namespace fuelle
