#include "fuelle/analysis/dsp/harmonics.h"

#include <algorithm>
#include <bit>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/resample.h"
#include "fuelle/analysis/dsp/spectrum.h"

namespace fuelle {
namespace {

// A Hann window of four cycles is the shortest that keeps partials out of the bins between them.
// High notes take more, so as not to spend frames on detail that no reed has.
std::size_t window_cycles(double hz) {
  constexpr double shortest_window_s = 0.012;
  return 2 *
         std::max<std::size_t>(2, static_cast<std::size_t>(std::ceil(hz * shortest_window_s / 2)));
}

// Sample n lies n / per_cycle cycles after `first_cycle`.
std::vector<float> resample_by_phase(SoundView sound, const PitchTrack& track, double first_cycle,
                                     std::size_t count, std::size_t per_cycle) {
  std::vector<float> warped(count);
  const double step = 1 / static_cast<double>(per_cycle);
  std::size_t index = 0;
  for (std::size_t frame = 0; frame + 1 < track.frames(); ++frame) {
    const double frames_per_cycle = sound.rate_hz / track.hz(frame, frame + 1);
    const double origin = track.time_s(frame) * sound.rate_hz +
                          (first_cycle - track.cycles[frame]) * frames_per_cycle;
    const double end = frame + 2 == track.frames() ? static_cast<double>(count)
                                                   : (track.cycles[frame + 1] - first_cycle) / step;
    for (; index < count && static_cast<double>(index) < end; ++index) {
      warped[index] = sample_between(sound.samples,
                                     origin + static_cast<double>(index) * step * frames_per_cycle);
    }
  }
  return warped;
}

double odd_share(const Harmonics& harmonics) {
  double odd = 0;
  double all = 0;
  for (std::size_t index = 0; index < harmonics.amplitudes.size(); ++index) {
    all += std::norm(harmonics.amplitudes[index]);
    odd += index % harmonics.partials % 2 == 0 ? std::norm(harmonics.amplitudes[index]) : 0;
  }
  return odd / all;
}

}  // namespace

std::size_t PitchTrack::frame_at(double time_s) const {
  return std::min(static_cast<std::size_t>(std::lround(std::max(time_s, 0.0) / hop_s)),
                  frames() - 1);
}

std::vector<double> Harmonics::powers() const {
  std::vector<double> sums(frames());
  for (std::size_t frame = 0; frame < frames(); ++frame) {
    for (std::size_t column = 0; column < partials; ++column) {
      sums[frame] += std::norm(at(frame, column)) / 2;
    }
  }
  return sums;
}

Harmonics demodulate(SoundView sound, PitchTrack track) {
  const double hz = track.hz(0, track.frames() - 1);
  const auto cycles = static_cast<std::size_t>(std::max(2 * std::round(hz * track.hop_s), 4.0));
  const std::size_t per_cycle = fast_fft_size(static_cast<std::size_t>(sound.rate_hz / hz) + 1);
  const std::size_t length = cycles * per_cycle;
  const std::vector<float> window = make_window(Window::hann, length);
  // An even number, so that the first sample has phase zero in the bins between partials too.
  const double first_cycle =
      2 * std::floor((track.cycles.front() - static_cast<double>(cycles)) / 2);
  const auto sample_at = [&](double cycle) {
    return static_cast<std::size_t>((cycle - first_cycle) * static_cast<double>(per_cycle));
  };
  const std::vector<float> warped = resample_by_phase(
      sound, track, first_cycle, sample_at(track.cycles.back()) + length, per_cycle);

  Harmonics harmonics{.track = std::move(track)};
  const double top_hz = std::min(20000.0, 0.47 * sound.rate_hz);
  harmonics.partials = std::max<std::size_t>(static_cast<std::size_t>(top_hz / hz), 1);
  harmonics.noise_bandwidth_hz = 1.5 * hz / static_cast<double>(cycles);
  harmonics.amplitudes.reserve(harmonics.frames() * harmonics.partials);
  harmonics.noise.reserve(harmonics.frames() * harmonics.partials);
  const float scale = 4 / static_cast<float>(length);
  // Only every half partial is wanted, so the window folds onto two cycles.
  std::vector<float> folded(2 * per_cycle);
  for (const double centre : harmonics.track.cycles) {
    const std::size_t start = sample_at(centre) - length / 2;
    std::ranges::fill(folded, 0);
    for (std::size_t done = 0; done < length;) {
      const std::size_t slot = (start + done) % folded.size();
      const std::size_t run = std::min(folded.size() - slot, length - done);
      for (std::size_t offset = 0; offset < run; ++offset) {
        folded[slot + offset] += window[done + offset] * warped[start + done + offset];
      }
      done += run;
    }
    const std::vector<Complex> bins = real_fft(folded, folded.size());
    for (std::size_t number = 1; number <= harmonics.partials; ++number) {
      harmonics.amplitudes.push_back(scale * bins[2 * number]);
      harmonics.noise.push_back(std::norm(scale * bins[2 * number + 1]));
    }
  }
  return harmonics;
}

std::vector<double> phase_drift(const Harmonics& harmonics, PartialChoice choice) {
  const std::size_t steps = harmonics.frames() - 1;
  const auto radius = static_cast<std::size_t>(0.015 / harmonics.track.hop_s);
  std::vector<double> turns(steps);
  std::vector<double> weights(steps);
  std::vector<double> noise(harmonics.frames());
  std::vector<double> clearness(steps);
  std::vector<double> angles(steps);
  std::vector<double> unrest(steps);
  for (std::size_t number = 1; number <= std::min(choice.highest, harmonics.partials);
       number += choice.odd_only ? 2 : 1) {
    for (std::size_t frame = 0; frame < noise.size(); ++frame) {
      noise[frame] = harmonics.noise_at(frame, number - 1);
    }
    noise = moving_mean(noise, 4);
    for (std::size_t step = 0; step < steps; ++step) {
      const Complex turn =
          harmonics.at(step + 1, number - 1) * std::conj(harmonics.at(step, number - 1));
      const double power = std::sqrt(std::norm(std::complex<double>(turn)));
      clearness[step] = std::max(power / (noise[step] + 1e-5 * power + 1e-20) - 4, 0.0);
      angles[step] = std::arg(turn);
      unrest[step] = square(angles[step]);
    }
    unrest = moving_mean(unrest, 10 * radius + 4);
    for (std::size_t step = 0; step < steps; ++step) {
      // A partial's phase is as sure as it is clear of noise, and as it keeps to the track: one
      // that turns away belongs to something else. Higher partials give a finer reading.
      const double sureness = clearness[step] / (1 + clearness[step] * unrest[step]);
      turns[step] += sureness * static_cast<double>(number) * angles[step] / two_pi;
      weights[step] += sureness * static_cast<double>(number * number);
    }
  }
  turns = moving_mean(turns, radius);
  weights = moving_mean(weights, radius);
  std::vector<double> drift(harmonics.frames());
  for (std::size_t step = 0; step < steps; ++step) {
    // Where nothing is clear of the noise, the track is left as it is.
    drift[step + 1] = drift[step] + turns[step] / (weights[step] + 0.01);
  }
  return drift;
}

Harmonics track_harmonics(SoundView sound, double hz) {
  PitchTrack track{.hop_s = static_cast<double>(window_cycles(hz)) / 2 / hz};
  const auto frames = static_cast<std::size_t>(sound.seconds() / track.hop_s) + 2;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    track.cycles.push_back(hz * track.time_s(frame));
  }
  // Low partials cannot slip a cycle between frames; high ones then give the precision.
  for (const std::size_t highest : {5, 15}) {
    // A whole fraction of the rate is the quickest to resample to.
    const double divisor =
        std::max(std::floor(sound.rate_hz / (2.4 * hz * static_cast<double>(highest + 1))), 1.0);
    const Harmonics low = demodulate(resample(sound, sound.rate_hz / divisor), track);
    const std::vector<double> drift = phase_drift(low, {highest, odd_share(low) > 0.003});
    std::ranges::transform(track.cycles, drift, track.cycles.begin(), std::plus());
  }
  return demodulate(sound, track);
}

}  // namespace fuelle
