#include "fuelle/analysis/measure/stutter.h"

#include <algorithm>
#include <array>
#include <vector>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {
namespace {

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

}  // namespace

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

}  // namespace fuelle
