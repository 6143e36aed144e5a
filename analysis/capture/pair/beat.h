// Finds the beating of two reeds in one take. Each kind of pair shows in its own way.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fuelle/analysis/capture/gesture.h"
#include "fuelle/analysis/dsp/harmonics.h"

namespace fuelle {

// The frames of a note between its attack and release.
struct FrameRange {
  std::size_t first;
  std::size_t count;
};

struct Beat {
  // 2 where the second reed is an octave up, so that only even partials beat. Otherwise 1.
  std::size_t ratio = 1;
  FrameRange frames{};
  // For each of those frames: the turns of the second reed's fundamental against the first reed...
  std::vector<double> turns;
  // ...and the logarithm of the level, apart from the beating.
  std::vector<double> log_levels;
};

// Empty where the partials do not beat.
std::optional<Beat> find_beat(const Harmonics& harmonics, const Gesture& gesture);

// Odd partials are the lower reed's alone, and stand still against its track. Each even one runs
// round a circle, at whatever pace the bellows give it.
std::optional<Beat> find_octave_beat(const Harmonics& harmonics, FrameRange frames);

// Partial k swells and fades k times as fast as the first. Only sizes are used, so pitch that the
// reeds change together does no harm, but the turns' sign is unknown.
std::optional<Beat> find_unison_beat(const Harmonics& harmonics, FrameRange frames,
                                     const Gesture& gesture);

// Those up to `highest` that are well above the noise.
std::vector<std::size_t> clear_partials(const Harmonics& harmonics, FrameRange frames,
                                        std::size_t highest);
std::vector<Complex> partial_values(const Harmonics& harmonics, FrameRange frames,
                                    std::size_t number);

// A partial's size without its beating. High partials grow faster than the level, so it is a fitted
// power of that.
std::vector<float> partial_trend(std::span<const Complex> values,
                                 std::span<const double> log_levels);

}  // namespace fuelle
