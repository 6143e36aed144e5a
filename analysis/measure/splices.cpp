#include "fuelle/analysis/measure/splices.h"

#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/prediction.h"
#include "fuelle/analysis/measure/breaks.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {
namespace {

// A splice upsets prediction for about this long: half the predictor's order.
constexpr std::ptrdiff_t burst_frames = 12;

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

}  // namespace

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
    // Where the level changes, the louder side sets the measure. Each side is told by the lesser of
    // two cells, since one may hold the splice.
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
