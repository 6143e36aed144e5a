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

// A splice upsets prediction for about this long: half the predictor's order.
constexpr std::ptrdiff_t burst_frames = 12;

// The sound before a silence is judged over this long, which is a whole cycle down to 50 Hz.
constexpr double silence_context_s = 0.02;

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

bool is_jump(double error, const Predictor& predictor, double power) {
  // Of the RMS level. The corner of an envelope may stand out of a clean sound too, but it amounts
  // to a far smaller step.
  constexpr double least_jump_share = 0.02;
  return error / predictor.step_gain() > least_jump_share * std::sqrt(power);
}

// Whether the error at `frame` is over at once, with the same sound either side. A struck key's
// click goes on for milliseconds.
bool is_splice(SoundView sound, const Predictor& predictor, std::span<const float> errors,
               std::ptrdiff_t index, std::ptrdiff_t frame) {
  // By then a splice's ringing is over, and a key's click is not.
  constexpr std::ptrdiff_t ringing_ms = 2;
  // The error must have fallen by 18 dB there. A click that dies away has not.
  constexpr double least_fall_amplitude_ratio = 8;
  // The level is read over this long on each side, which is a whole cycle down to 50 Hz.
  constexpr std::ptrdiff_t side_ms = 20;
  // Sides that differ by over 10 dB are a note's start or end.
  constexpr double widest_sides_power_ratio = 10;
  constexpr auto order = static_cast<std::ptrdiff_t>(Predictor::order);
  const auto millisecond = static_cast<std::ptrdiff_t>(sound.frame_at(0.001));
  const std::ptrdiff_t near = ringing_ms * millisecond;
  const std::ptrdiff_t side = side_ms * millisecond;
  const double spike = peak_level(stretch(errors, index, order));
  const auto [quietest, loudest] =
      std::minmax({mean_power(stretch(sound.samples, frame - near - side, side)),
                   mean_power(stretch(sound.samples, frame + near, side))});
  return median(sizes_of(stretch(errors, index + order, near))) <
             spike / least_fall_amplitude_ratio &&
         quietest > std::max(loudest / widest_sides_power_ratio, silent_power) &&
         is_jump(spike, predictor, loudest);
}

// The power of the difference, against the copy's. Filters smear the ends, and a coupling capacitor
// adds a constant, so both are left out.
double copy_misfit(std::span<const float> copy, std::span<const float> original) {
  // A converter's filter smears about this far. Of a short copy, the middle half is kept.
  constexpr std::size_t smear_frames = 16;
  const std::size_t margin = std::min(copy.size() / 4, smear_frames);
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
  // A gap of one block then covers three slots in a row, wherever it starts.
  constexpr std::size_t slots_per_block = 4;
  // Those three together must be 13 dB under one usual slot. Asking for more would miss gaps that
  // noise and ringing partly fill.
  constexpr double gap_depth_power_ratio = 20;
  const double slots_per_frame = std::min(slots_per_block / block_frames, 1.0);
  std::vector<double> powers(blocks * slots_per_block);
  for (std::size_t frame = 0; frame < samples.size(); ++frame) {
    powers[static_cast<std::size_t>(static_cast<double>(frame) * slots_per_frame) %
           powers.size()] += square(samples[frame]);
  }
  for (std::size_t slot = 0; slot < powers.size(); ++slot) {
    if (powers[slot] + powers[(slot + 1) % powers.size()] + powers[(slot + 2) % powers.size()] <
        mean(powers) / gap_depth_power_ratio) {
      return true;
    }
  }
  return false;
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

std::optional<TimeSpan> find_stutter(SoundView sound, double block_frames) {
  // A board that is a little late misses a block every so many. Gaps further apart than this no
  // longer hide one another.
  constexpr std::size_t shortest_fold_blocks = 2;
  constexpr std::size_t longest_fold_blocks = 8;
  // A window holds a cycle of 25 Hz and six of the longest folds, so that the wave's own troughs
  // average out.
  constexpr double shortest_window_s = 0.04;
  constexpr double shortest_window_blocks = 48;
  // A note's start or end could pass for it in one window, but not in two that are within 5 dB.
  constexpr double like_level_power_ratio = 3;
  const auto window = static_cast<std::size_t>(
      std::max(shortest_window_s * sound.rate_hz, shortest_window_blocks * block_frames));
  for (std::size_t first = 0; first + 2 * window <= sound.samples.size(); first += window) {
    const std::array halves = {sound.samples.subspan(first, window),
                               sound.samples.subspan(first + window, window)};
    const auto [softer, louder] = std::minmax({mean_power(halves[0]), mean_power(halves[1])});
    const bool is_steady = softer > std::max(louder / like_level_power_ratio, silent_power);
    for (std::size_t blocks = shortest_fold_blocks; is_steady && blocks <= longest_fold_blocks;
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
  constexpr double cell_s = 0.025;
  // One predictor serves this many cells, a time in which a held sound changes little.
  constexpr std::size_t block_cells = 4;
  // A splice stands 6 dB over the worst burst of a usual cell. Noise seldom varies that much.
  constexpr double surprise_power_ratio = 4;
  // At -140 dBFS there is only the rounding of samples.
  constexpr double rounding_power = 1e-14;
  // A burst's power starts to rise a whole burst before its error does, so the search for the error
  // reaches over two. The next search starts half a burst on, or it would find the same one.
  constexpr std::ptrdiff_t reach_frames = 2 * burst_frames;
  constexpr std::size_t skipped_frames = burst_frames / 2;
  // Until then the predictor still sees the last splice, or its ringing.
  constexpr std::size_t least_apart_frames = 2 * Predictor::order;
  // The ringing of a converter's filter comes before the jump itself, but stays 10 dB under it.
  constexpr double ringing_amplitude_ratio = 3;

  const std::size_t cell = sound.frame_at(cell_s) + 1;
  const std::size_t block = block_cells * cell;
  const std::size_t size = sound.samples.size();
  std::vector<std::size_t> splices;
  for (std::size_t first = 0; first + cell < size; first += block) {
    // Half a block on each side is judged with it, so that a splice at its edge has a context.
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
        surprise_power_ratio * std::max({median(peaks), std::min(peaks[0], peaks[1 % peaks.size()]),
                                         std::min(peaks.back(), peaks[peaks.size() * 3 / 4])}) +
        rounding_power;
    for (std::size_t frame = std::max(first, cell); frame < std::min(first + block, size - cell);
         ++frame) {
      if (bursts[frame - from] < threshold ||
          (!splices.empty() && frame < splices.back() + least_apart_frames)) {
        continue;
      }
      const std::span<const float> burst =
          stretch(errors, static_cast<std::ptrdiff_t>(frame - from), reach_frames);
      const auto start = std::ranges::find_if(burst, [peak = peak_level(burst)](float error) {
        return std::abs(error) > peak / ringing_amplitude_ratio;
      });
      const std::ptrdiff_t index = &*start - errors.data();
      if (is_splice(sound, predictor, errors, index, static_cast<std::ptrdiff_t>(from) + index)) {
        splices.push_back(from + static_cast<std::size_t>(index));
      }
      frame += skipped_frames;
    }
  }
  return splices;
}

std::optional<TimeSpan> find_repeat(SoundView sound, std::size_t splice) {
  // The sizes that audio drivers use. A shorter stretch of any smooth wave is like the one before.
  constexpr std::size_t shortest_block_frames = 16;
  constexpr std::size_t longest_block_frames = 4096;
  constexpr std::size_t block_step_frames = 8;
  // Noise and filters keep a true copy from being exact. A looser fit lets similar cycles pass.
  constexpr double worst_misfit_db = -21;
  // A periodic sound is a copy of itself all along, so the fit must be 15 dB better than just
  // before.
  constexpr double better_fit_power_ratio = 30;
  std::optional<TimeSpan> best;
  double least_misfit = power_from_db(worst_misfit_db);
  for (std::size_t length = shortest_block_frames;
       length <= std::min({splice / 2, sound.samples.size() - splice, longest_block_frames});
       length += block_step_frames) {
    for (const std::size_t first : {splice, splice - length}) {
      const double misfit = copy_misfit(sound.samples.subspan(first, length),
                                        sound.samples.subspan(first - length, length));
      if (misfit < least_misfit &&
          (first < 2 * length ||
           better_fit_power_ratio * misfit <
               copy_misfit(sound.samples.subspan(first - length, length),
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
