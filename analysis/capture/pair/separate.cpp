#include "fuelle/analysis/capture/pair/separate.h"

#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/capture/pair/split.h"
#include "fuelle/analysis/capture/wind.h"

namespace fuelle {
namespace {

constexpr double fewest_beats = 0.4;
constexpr double shortest_fit_s = 0.06;

// Each reed's cycles on the beat's frames.
struct Tracks {
  std::vector<double> first;
  std::vector<double> second;
};

std::vector<double> plus_scaled(std::span<const double> values, double scale,
                                std::span<const double> others) {
  std::vector<double> sums(values.size());
  std::ranges::transform(values, others, sums.begin(),
                         [&](double value, double other) { return value + scale * other; });
  return sums;
}

class Separator {
 public:
  Separator(const Harmonics& mixed, const Beat& beat)
      : mixed_(mixed),
        beat_(beat),
        ratio_(static_cast<double>(beat.ratio)),
        mixed_cycles_(std::span(mixed.track.cycles).subspan(beat.frames.first, beat.frames.count)) {
  }

  Tracks first_guess() const {
    if (beat_.ratio == 2) {
      return {{mixed_cycles_.begin(), mixed_cycles_.end()},
              plus_scaled(beat_.turns, 2, mixed_cycles_)};
    }
    // Sizes alone do not say where a unison's reeds lie about the track that their sum gave.
    const std::vector<double> centre = without_wobble();
    Tracks best;
    double least_misfit = std::numeric_limits<double>::infinity();
    for (const double offset : {0.05, -0.1, -0.25, -0.4, -0.6, -0.75, -0.9, -1.05}) {
      Tracks tracks = {plus_scaled(centre, offset, beat_.turns),
                       plus_scaled(centre, offset + 1, beat_.turns)};
      refine(tracks, 2);
      const double misfit = split_lowest(tracks, 4).misfit;
      if (misfit < least_misfit) {
        least_misfit = misfit;
        best = std::move(tracks);
      }
    }
    return best;
  }

  void refine(Tracks& tracks, std::size_t partials) const {
    const ReedPair pair = split_lowest(tracks, partials).pair;
    // Odd partials have already given an octave's lower reed.
    if (beat_.ratio == 1) {
      tracks.first = plus_scaled(tracks.first, 1, phase_drift(pair.first, {partials}));
    }
    tracks.second = plus_scaled(tracks.second, 1, phase_drift(pair.second, {partials}));
  }

  // Each reed is read again along its own track, where the other's high partials fall outside the
  // window.
  ReedPair read_reeds(SoundView sound, const Tracks& tracks) const {
    ReedPair pair = {beat_.ratio == 1 ? demodulate(sound, whole_track(tracks.first)) : mixed_,
                     demodulate(sound, whole_track(tracks.second))};
    remove_other_reed(pair.first, tracks.first, tracks.second);
    remove_other_reed(pair.second, tracks.second, tracks.first);
    return pair;
  }

 private:
  struct LowestPartials {
    ReedPair pair;
    // The sum of the partials' unexplained shares.
    double misfit = 0;
  };

  // The sum's phase swings once a beat, which a mean over one beat takes out.
  std::vector<double> without_wobble() const {
    const std::vector<double> steps = plus_scaled(mixed_cycles_.subspan(1), -1, mixed_cycles_);
    const double beats = std::max(std::abs(beat_.turns.back() - beat_.turns.front()), 0.5);
    std::vector<double> cycles =
        moving_mean(steps, static_cast<std::size_t>(static_cast<double>(steps.size()) / beats / 2));
    cycles.insert(cycles.begin(), mixed_cycles_.front());
    std::partial_sum(cycles.begin(), cycles.end(), cycles.begin());
    return cycles;
  }

  // Carried on at its mean pitch through the attack and the release.
  PitchTrack whole_track(const std::vector<double>& cycles) const {
    const double step = (cycles.back() - cycles.front()) / static_cast<double>(cycles.size() - 1);
    PitchTrack track = mixed_.track;
    for (std::size_t frame = 0; frame < track.frames(); ++frame) {
      const std::size_t nearest =
          std::clamp(frame, beat_.frames.first, beat_.frames.first + cycles.size() - 1);
      track.cycles[frame] = cycles[nearest - beat_.frames.first] +
                            step * (static_cast<double>(frame) - static_cast<double>(nearest));
    }
    return track;
  }

  Split split(std::span<const Complex> values, std::span<const double> turns) const {
    return split_partial(values, turns, partial_trend(values, beat_.log_levels),
                         static_cast<std::size_t>(shortest_fit_s / 2 / mixed_.track.hop_s) + 1);
  }

  LowestPartials split_lowest(const Tracks& tracks, std::size_t partials) const {
    partials = std::min(partials, mixed_.partials / beat_.ratio);
    const std::size_t count = beat_.frames.count;
    const Harmonics blank{{mixed_.track.hop_s, tracks.first},
                          partials,
                          std::vector<Complex>(partials * count),
                          std::vector<float>(partials * count)};
    LowestPartials lowest{{blank, blank}};
    std::vector<double> turns(count);
    for (std::size_t column = 0; column < partials; ++column) {
      const auto number = static_cast<double>(column + 1);
      std::vector<Complex> values =
          partial_values(mixed_, beat_.frames, (column + 1) * beat_.ratio);
      double power = 1e-30;
      for (std::size_t index = 0; index < count; ++index) {
        values[index] *= phasor_at(number * ratio_ * (mixed_cycles_[index] - tracks.first[index]));
        turns[index] = number * (tracks.second[index] - ratio_ * tracks.first[index]);
        power += std::norm(values[index]);
      }
      const Split parts = split(values, turns);
      for (std::size_t index = 0; index < count; ++index) {
        lowest.pair.first.at(index, column) = parts.still[index];
        lowest.pair.second.at(index, column) = parts.turning[index];
        // The fit averages many frames, and so most of what it leaves over.
        lowest.pair.first.noise[index * partials + column] = parts.misfit[index] / 16;
        lowest.misfit += parts.misfit[index] / power;
      }
    }
    lowest.pair.second.noise = lowest.pair.first.noise;
    return lowest;
  }

  // From each partial, takes out whichever of the other reed's lies nearest.
  void remove_other_reed(Harmonics& reed, std::span<const double> own,
                         std::span<const double> other) const {
    const double ratio = (own.back() - own.front()) / (other.back() - other.front());
    std::vector<double> turns(own.size());
    for (std::size_t column = 0; column < reed.partials; ++column) {
      const auto number = static_cast<double>(column + 1);
      const double nearest = std::max(std::round(number * ratio), 1.0);
      // Halfway between two of an octave reed's partials, the window lets in neither.
      if (std::abs(number * ratio - nearest) > 0.49) {
        continue;
      }
      std::ranges::transform(other, own, turns.begin(), [&](double theirs, double ours) {
        return nearest * theirs - number * ours;
      });
      const Split parts = split(partial_values(reed, beat_.frames, column + 1), turns);
      for (std::size_t index = 0; index < turns.size(); ++index) {
        reed.at(beat_.frames.first + index, column) = parts.still[index];
      }
    }
  }

  const Harmonics& mixed_;
  const Beat& beat_;
  double ratio_;
  std::span<const double> mixed_cycles_;
};

}  // namespace

std::optional<ReedPair> separate_pair(SoundView sound, const Harmonics& mixed, const Beat& beat) {
  const auto [least, most] = std::ranges::minmax(beat.turns);
  if (most - least < fewest_beats) {
    return std::nullopt;
  }
  const Separator separator(mixed, beat);
  Tracks tracks = separator.first_guess();
  for (const std::size_t partials : {2, 4, 8, 12}) {
    separator.refine(tracks, partials);
  }
  ReedPair pair = separator.read_reeds(sound, tracks);
  read_noise_around_pair(sound, pair.first, pair.second);
  if (beat.ratio == 1 && mean(pair.second.powers()) > mean(pair.first.powers())) {
    std::swap(pair.first, pair.second);
  }
  return pair;
}

}  // namespace fuelle
