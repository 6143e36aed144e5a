#include "fuelle/analysis/capture/pair.h"

#include <algorithm>
#include <numeric>

#include "fuelle/analysis/base/units.h"

namespace fuelle {
namespace {

using Phasor = std::complex<double>;

constexpr double fewest_beats = 0.4;
constexpr double window_beats = 1.5;
constexpr double shortest_fit_s = 0.06;

Phasor phasor_at(double turns) {
  return std::polar(1.0F, static_cast<float>(two_pi * (turns - std::floor(turns))));
}

// Where the fit may look, and how the level moves there.
struct Stage {
  std::size_t first;
  std::size_t last;
  std::size_t shortest_radius;
  std::span<const double> gains;
};

struct Split {
  // Frame by frame, each against its own reed's track.
  std::vector<Complex> still;
  std::vector<Complex> turning;
  // The power that the two leave unexplained.
  std::vector<float> misfit;
};

// Running sums of the normal equations' terms.
struct Moments {
  double gain = 0;
  double power = 0;
  Phasor cross;
  Phasor still;
  Phasor turning;

  Moments less(const Moments& other) const {
    return {gain - other.gain, power - other.power, cross - other.cross, still - other.still, turning - other.turning};
  }
};

// Fits values = gains * (still + turning * e^(j 2 pi turns)) around each frame.
Split split_partial(std::span<const Complex> values, std::span<const double> turns, const Stage& stage) {
  const std::size_t count = stage.last - stage.first + 1;
  std::vector<Moments> sums(count + 1);
  std::vector<double> travel(count);
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t frame = stage.first + index;
    const double gain = stage.gains[frame];
    const Phasor turn = phasor_at(turns[frame]);
    const Phasor value = values[frame];
    const Moments& sum = sums[index];
    sums[index + 1] = {sum.gain + square(gain), sum.power + std::norm(value), sum.cross + square(gain) * turn,
                       sum.still + gain * value, sum.turning + gain * value * std::conj(turn)};
    travel[index] = index == 0 ? 0 : travel[index - 1] + std::abs(turns[frame] - turns[frame - 1]);
  }
  Split split{std::vector<Complex>(values.size()), std::vector<Complex>(values.size()), std::vector<float>(values.size())};
  std::size_t low = 0;
  std::size_t high = 0;
  for (std::size_t index = 0; index < count; ++index) {
    // At either end the window stops sliding and keeps its length.
    const double start = std::max(std::min(travel[index] - window_beats / 2, travel.back() - window_beats), 0.0);
    while (low < index && travel[low + 1] <= start) {
      ++low;
    }
    while (high + 1 < count && travel[high] < start + window_beats) {
      ++high;
    }
    const std::size_t from = std::min(low, index - std::min(index, stage.shortest_radius));
    const std::size_t to = std::min(std::max(high, index + stage.shortest_radius) + 1, count);
    const Moments sum = sums[to].less(sums[from]);
    // Where the two cannot be told apart, the ridge gives all to the reed being followed.
    const double ridged = 1.002 * sum.gain;
    const double determinant = sum.gain * ridged - std::norm(sum.cross);
    const Phasor still = (ridged * sum.still - sum.cross * sum.turning) / determinant;
    const Phasor turning = (sum.gain * sum.turning - std::conj(sum.cross) * sum.still) / determinant;
    const double explained = (std::conj(still) * sum.still + std::conj(turning) * sum.turning).real();
    const std::size_t frame = stage.first + index;
    split.still[frame] = Complex(still * stage.gains[frame]);
    split.turning[frame] = Complex(turning * stage.gains[frame]);
    split.misfit[frame] = static_cast<float>(std::max(sum.power - explained, 0.0) / static_cast<double>(to - from));
  }
  return split;
}

struct Tracks {
  PitchTrack first;
  PitchTrack second;
};

// The second reed's turns against the first, at its partial `number`.
std::vector<double> relative_turns(const Tracks& tracks, std::size_t ratio, double number) {
  std::vector<double> turns(tracks.first.frames());
  for (std::size_t frame = 0; frame < turns.size(); ++frame) {
    turns[frame] = number * (tracks.second.cycles[frame] - static_cast<double>(ratio) * tracks.first.cycles[frame]);
  }
  return turns;
}

// One partial of `harmonics`, as it would read against `track`.
std::vector<Complex> partial_along(const Harmonics& harmonics, std::size_t number, const PitchTrack& track) {
  std::vector<Complex> values(harmonics.frames());
  for (std::size_t frame = 0; frame < values.size(); ++frame) {
    const double turns = static_cast<double>(number) * (harmonics.track.cycles[frame] - track.cycles[frame]);
    values[frame] = harmonics.at(frame, number - 1) * Complex(phasor_at(turns));
  }
  return values;
}

class Separator {
 public:
  Separator(const Harmonics& mixed, const Beat& beat, const Stage& stage) : mixed_(mixed), beat_(beat), stage_(stage) {}

  // Sizes alone do not say where the reeds lie about the track that their sum gave.
  Tracks first_guess() const {
    const PitchTrack centre = beat_.ratio == 1 ? without_wobble() : mixed_.track;
    Tracks best;
    double least_misfit = std::numeric_limits<double>::infinity();
    const std::vector<double> unison_offsets = {0.05, -0.1, -0.25, -0.4, -0.6, -0.75, -0.9, -1.05};
    const std::vector<double> octave_signs = {1, -1};
    for (const double choice : beat_.ratio == 1 ? unison_offsets : octave_signs) {
      Tracks tracks = {centre, centre};
      for (std::size_t frame = 0; frame < centre.frames(); ++frame) {
        const double turns = beat_.turns[frame];
        tracks.first.cycles[frame] += beat_.ratio == 1 ? choice * turns : 0;
        tracks.second.cycles[frame] = beat_.ratio == 1 ? tracks.first.cycles[frame] + turns : 2 * centre.cycles[frame] + choice * turns;
      }
      const double misfit = split_shared(tracks, 6).second;
      if (misfit < least_misfit) {
        least_misfit = misfit;
        best = tracks;
      }
    }
    return best;
  }

  void refine(Tracks& tracks, std::size_t partials) const {
    const ReedPair pair = split_shared(tracks, partials).first;
    const auto follow = [&](const Harmonics& reed, PitchTrack& track) {
      std::ranges::transform(track.cycles, phase_drift(reed, {partials}), track.cycles.begin(), std::plus());
    };
    // Odd partials have already given an octave's lower reed.
    if (beat_.ratio == 1) {
      follow(pair.first, tracks.first);
    }
    follow(pair.second, tracks.second);
  }

 private:
  // The sum's phase swings once a beat, which a mean over one beat takes out.
  PitchTrack without_wobble() const {
    const std::size_t count = stage_.last - stage_.first;
    std::vector<double> steps(count);
    for (std::size_t index = 0; index < count; ++index) {
      steps[index] = mixed_.track.cycles[stage_.first + index + 1] - mixed_.track.cycles[stage_.first + index];
    }
    const double beats = std::abs(beat_.turns[stage_.last] - beat_.turns[stage_.first]);
    steps = moving_mean(steps, static_cast<std::size_t>(static_cast<double>(count) / std::max(beats, 0.5) / 2));
    PitchTrack track = mixed_.track;
    for (std::size_t frame = 1; frame < track.frames(); ++frame) {
      track.cycles[frame] = track.cycles[frame - 1] + steps[std::clamp(frame - 1, stage_.first, stage_.last - 1) - stage_.first];
    }
    return track;
  }

  // The lowest shared partials of both reeds, and the sum of the shares that they leave unexplained.
  std::pair<ReedPair, double> split_shared(const Tracks& tracks, std::size_t partials) const {
    partials = std::min(partials, mixed_.partials / beat_.ratio);
    const std::size_t cells = partials * mixed_.frames();
    Harmonics first{tracks.first, partials, std::vector<Complex>(cells), std::vector<float>(cells)};
    Harmonics second = first;
    double misfit = 0;
    for (std::size_t number = 1; number <= partials; ++number) {
      const std::vector<Complex> values = partial_along(mixed_, number * beat_.ratio, tracks.first);
      const Split split = split_partial(values, relative_turns(tracks, beat_.ratio, static_cast<double>(number)), stage_);
      double power = 1e-30;
      for (std::size_t frame = stage_.first; frame <= stage_.last; ++frame) {
        first.at(frame, number - 1) = split.still[frame];
        second.at(frame, number - 1) = split.turning[frame];
        // The fit averages many frames, and so most of what it leaves over.
        first.noise[frame * partials + number - 1] = split.misfit[frame] / 16;
        power += std::norm(values[frame]);
      }
      misfit += std::reduce(split.misfit.begin(), split.misfit.end(), 0.0) / power;
    }
    second.noise = first.noise;
    return {{std::move(first), std::move(second)}, misfit};
  }

  const Harmonics& mixed_;
  const Beat& beat_;
  Stage stage_;
};

// Takes the other reed out of every `stride`th partial. `turns` are its own against the first of them.
void remove_other_reed(Harmonics& reed, std::size_t stride, const std::vector<double>& turns, const Stage& stage) {
  std::vector<Complex> values(reed.frames());
  std::vector<double> partial_turns(turns.size());
  for (std::size_t number = stride; number <= reed.partials; number += stride) {
    for (std::size_t frame = 0; frame < reed.frames(); ++frame) {
      values[frame] = reed.at(frame, number - 1);
      partial_turns[frame] += turns[frame];
    }
    const Split split = split_partial(values, partial_turns, stage);
    for (std::size_t frame = 0; frame < reed.frames(); ++frame) {
      reed.at(frame, number - 1) = split.still[frame];
    }
  }
}

// An octave reed, read along the track of an imagined reed under it, has the even partials only.
Harmonics even_partials(const Harmonics& harmonics, PitchTrack track) {
  Harmonics even{std::move(track), harmonics.partials / 2};
  even.noise_bandwidth_hz = harmonics.noise_bandwidth_hz;
  for (std::size_t frame = 0; frame < harmonics.frames(); ++frame) {
    for (std::size_t column = 1; column < harmonics.partials; column += 2) {
      even.amplitudes.push_back(harmonics.at(frame, column));
      even.noise.push_back(harmonics.noise_at(frame, column));
    }
  }
  return even;
}

double settled_power(const Harmonics& reed, const Stage& stage) {
  return mean(std::span<const double>(reed.powers()).subspan(stage.first, stage.last - stage.first));
}

}  // namespace

std::optional<ReedPair> separate_pair(SoundView sound, const Harmonics& mixed, const Beat& beat, TimeSpan settled) {
  const PitchTrack& track = mixed.track;
  const Stage stage = {track.frame_at(settled.start_s), track.frame_at(settled.end_s),
                       static_cast<std::size_t>(shortest_fit_s / 2 / track.hop_s) + 1, beat.gains};
  const auto [least, most] = std::ranges::minmax(std::span(beat.turns).subspan(stage.first, stage.last - stage.first));
  if (most - least < fewest_beats) {
    return std::nullopt;
  }
  const Separator separator(mixed, beat, stage);
  Tracks tracks = separator.first_guess();
  for (const std::size_t partials : {4, 8, 12, 12}) {
    separator.refine(tracks, partials);
  }

  // Each reed is read again along its own track, where the other's high partials fall outside the window.
  PitchTrack under_second = tracks.second;
  for (double& cycles : under_second.cycles) {
    cycles /= static_cast<double>(beat.ratio);
  }
  ReedPair pair = {beat.ratio == 1 ? demodulate(sound, tracks.first) : mixed, demodulate(sound, under_second)};
  remove_other_reed(pair.first, beat.ratio, relative_turns(tracks, beat.ratio, 1), stage);
  if (beat.ratio == 2) {
    pair.second = even_partials(pair.second, tracks.second);
  }
  remove_other_reed(pair.second, 1, relative_turns(tracks, beat.ratio, -1), stage);
  if (beat.ratio == 1 && settled_power(pair.second, stage) > settled_power(pair.first, stage)) {
    std::swap(pair.first, pair.second);
  }
  return pair;
}

}  // namespace fuelle
