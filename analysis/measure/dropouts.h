// Breaks in a sustained sound: silence, a block played twice, or a block lost.
#pragma once

#include <vector>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

extern const Meter dropouts_meter;

// Findings this close together are the edges or the ringing of one dropout.
constexpr double same_dropout_s = 0.002;
// All are counted, but a longer list would only swell the results.
constexpr std::size_t most_listed_dropouts = 1000;

// A splice next to a copied stretch is a repeated block, and any other is a lost one. A short
// dropout in noise may be given the wrong kind.
enum class DropoutKind { silence, repeated, lost };

struct Dropout {
  double time_s = 0;
  DropoutKind kind = DropoutKind::lost;
  // What was lost leaves no trace of its length.
  double seconds = not_measured;
};

// With `notes`, only the times at which some are held count, and silence of any length there is a
// dropout. Without, a silence of over a quarter of a second is taken for a rest.
std::vector<Dropout> find_dropouts(SoundView recording, const std::vector<ScoreNote>& notes = {});

// Without the splices that are the instrument's own clicks, such as the echo of a key's.
// `reference` is the same performance with no dropouts, and at most 20 ms ahead.
std::vector<Dropout> without_own_clicks(std::vector<Dropout> dropouts, SoundView recording,
                                        SoundView reference);

// Whether anything more than hum and hiss is in it.
bool has_sound(SoundView recording);

// `recording` starts at `start_s` on the dropouts' clock, and serves for plots and excerpts.
Measurement present_dropouts(const std::vector<Dropout>& dropouts, SoundView recording,
                             double start_s = 0);

Measurement measure_dropouts(SoundView recording, const std::vector<ScoreNote>& notes = {});

}  // namespace fuelle
