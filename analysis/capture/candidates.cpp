#include "fuelle/analysis/capture/candidates.h"

#include <algorithm>

#include "fuelle/analysis/base/units.h"

namespace fuelle {
namespace {

constexpr std::size_t candidates_per_take = 50;

// The mean over frames `first` to `last`.
Candidate average_cycle(const Harmonics& reed, const Gesture& gesture, std::size_t first,
                        std::size_t last) {
  const PitchTrack& track = reed.track;
  const auto frames = static_cast<float>(last - first + 1);
  const std::size_t partials = std::min<std::size_t>(reed.partials, synth::max_reed_partials);
  Candidate candidate{.amplitudes = std::vector<float>(partials),
                      .noise = std::vector<float>(partials)};
  Breakpoint& label = candidate.label;
  for (std::size_t frame = first; frame <= last; ++frame) {
    label.pressure_pa += static_cast<float>(gesture.pressure.at(track.time_s(frame))) / frames;
    for (std::size_t column = 0; column < partials; ++column) {
      candidate.amplitudes[column] += std::norm(reed.at(frame, column)) / frames;
      candidate.noise[column] += reed.noise_at(frame, column) / frames;
    }
  }
  label.hz = static_cast<float>(track.hz(first, last));
  label.time_s = static_cast<float>(track.time_s(first) + track.time_s(last)) / 2;
  double power = 0;
  double moment = 0;
  double sum = 1e-20;
  for (std::size_t column = 0; column < partials; ++column) {
    float& amplitude = candidate.amplitudes[column];
    amplitude = std::sqrt(std::max(amplitude - candidate.noise[column], 0.0F));
    power += square(amplitude) / 2;
    // Noise that was left over would pull the centroid up in quiet cycles.
    const double clear = square(amplitude) > 4 * candidate.noise[column] ? amplitude : 0;
    moment += clear * static_cast<double>(column + 1);
    sum += clear;
  }
  label.rms = static_cast<float>(std::max(std::sqrt(power), 1e-9));
  label.centroid_hz = label.hz * static_cast<float>(moment / sum);
  label.pressure_pa = std::max(label.pressure_pa, 1.0F);
  return candidate;
}

}  // namespace

std::vector<Candidate> find_candidates(const Harmonics& reed, const Gesture& gesture) {
  const std::size_t start = reed.track.frame_at(gesture.settled.start_s);
  const std::size_t length = reed.track.frame_at(gesture.settled.end_s) - start;
  const std::size_t count =
      gesture.swells ? std::clamp<std::size_t>(length / 2, 1, candidates_per_take) : 1;
  std::vector<Candidate> candidates;
  for (std::size_t index = 0; index < count; ++index) {
    candidates.push_back(average_cycle(reed, gesture, start + length * index / count,
                                       start + length * (index + 1) / count));
  }
  std::ranges::stable_sort(candidates, {},
                           [](const Candidate& candidate) { return candidate.label.pressure_pa; });
  // A bank's pressures rise strictly.
  for (std::size_t index = 1; index < count; ++index) {
    float& pressure_pa = candidates[index].label.pressure_pa;
    pressure_pa = std::max(pressure_pa, candidates[index - 1].label.pressure_pa + 0.05F);
  }
  return candidates;
}

std::vector<float> cycle_phases(const Harmonics& reed, const Gesture& gesture,
                                const synth::ReedLabel& label, double time_s) {
  const PitchTrack& track = reed.track;
  const std::size_t start = track.frame_at(gesture.settled.start_s);
  const std::size_t end = track.frame_at(gesture.settled.end_s);
  const auto played_hz = [&](double at_s) {
    return label.hz *
           ratio_from_cents(label.detune_cents_per_kpa * gesture.pressure.at(at_s) / 1000);
  };
  const double attack_s = track.time_s(start) - gesture.key_down.start_s;
  double played_cycles = attack_s * played_hz(track.time_s(start) - attack_s / 2);
  double lead_cycles = 0;
  for (std::size_t frame = start; frame < end; ++frame) {
    lead_cycles += (track.cycles[frame] - played_cycles) / static_cast<double>(end - start);
    played_cycles += track.hop_s * played_hz(track.time_s(frame) + track.hop_s / 2);
  }

  const std::size_t centre = track.frame_at(time_s);
  const auto radius = static_cast<std::size_t>(0.03 / track.hop_s);
  std::vector<float> phases(std::min<std::size_t>(reed.partials, synth::max_reed_partials));
  for (std::size_t column = 0; column < phases.size(); ++column) {
    Complex sum;
    for (std::size_t frame = std::max(centre, start + radius) - radius;
         frame <= std::min(centre + radius, end); ++frame) {
      sum += reed.at(frame, column);
    }
    phases[column] = static_cast<float>(std::remainder(
        std::arg(sum) + two_pi * lead_cycles * static_cast<double>(column + 1), two_pi));
  }
  return phases;
}

}  // namespace fuelle
