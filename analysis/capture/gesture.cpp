#include "fuelle/analysis/capture/gesture.h"

#include <algorithm>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/capture/timing.h"
#include "fuelle/synth/bandoneon/bellows.h"

namespace fuelle {
namespace {

constexpr double swell_range_db = 10;
constexpr double replay_max_pressure_pa = 5000;
constexpr double replay_smoothing_s = 0.008;

// Whether the note can be heard in each frame.
std::vector<bool> find_sounding(const Harmonics& harmonics) {
  constexpr double widest_range_db = 45;
  constexpr double surely_heard_db = 15;
  const std::vector<double> powers = harmonics.powers();
  const double loudest = std::ranges::max(powers);
  const auto peak = static_cast<std::size_t>(std::ranges::max_element(powers) - powers.begin());
  // Only where the note has partials can noise be mistaken for it.
  std::vector<double> noise(powers.size());
  for (std::size_t column = 0; column < harmonics.partials; ++column) {
    for (std::size_t frame = 0;
         std::norm(harmonics.at(peak, column)) > 1e-2 * loudest && frame < noise.size(); ++frame) {
      noise[frame] += harmonics.noise_at(frame, column) / 2;
    }
  }
  noise = moving_mean(noise, 2);
  std::vector<bool> sounding(powers.size());
  for (std::size_t frame = 0; frame < powers.size(); ++frame) {
    const double threshold =
        std::clamp(30 * noise[frame], loudest * power_from_db(-widest_range_db),
                   loudest * power_from_db(-surely_heard_db));
    sounding[frame] = powers[frame] > threshold;
  }
  return sounding;
}

// The longest run, across gaps as short as the trough of a beat.
TimeSpan sounding_span(const PitchTrack& track, const std::vector<bool>& sounding) {
  constexpr double longest_gap_s = 0.1;
  TimeSpan best;
  std::optional<TimeSpan> run;
  for (std::size_t frame = 0; frame < sounding.size(); ++frame) {
    if (sounding[frame]) {
      const double time_s = track.time_s(frame);
      run = {run && time_s - run->end_s < longest_gap_s + track.hop_s ? run->start_s : time_s,
             time_s};
      best = run->seconds() > best.seconds() ? *run : best;
    }
  }
  return best;
}

// The reading at which the bellows linger longest while the reed is silent.
std::optional<double> resting_pressure(const PressureCurve& curve, TimeSpan sounding) {
  constexpr double band_pa = 8;
  constexpr std::ptrdiff_t fewest_rows = 10;
  std::vector<double> silent;
  for (std::size_t row = 0; row < curve.times_s.size(); ++row) {
    if (curve.times_s[row] < sounding.start_s || curve.times_s[row] > sounding.end_s) {
      silent.push_back(curve.pressures_pa[row]);
    }
  }
  std::ranges::sort(silent);
  std::span<const double> densest;
  for (auto first = silent.begin(); first != silent.end(); ++first) {
    const std::span<const double> band(first,
                                       std::upper_bound(first, silent.end(), *first + band_pa));
    densest = band.size() > densest.size() ? band : densest;
  }
  // A player may hold the bellows under pressure before pressing the key.
  constexpr double largest_offset_pa = 250;
  constexpr double surely_absolute_pa = 50000;
  const double rest_pa = mean(densest);
  const bool plausible = std::abs(rest_pa) < largest_offset_pa || rest_pa > surely_absolute_pa;
  return std::ssize(densest) >= fewest_rows && plausible ? std::optional(rest_pa) : std::nullopt;
}

std::vector<double> settled_values(const Gesture& gesture) {
  std::vector<double> values;
  constexpr double step_s = 0.01;
  for (int step = 0; step * step_s <= gesture.settled.seconds(); ++step) {
    values.push_back(gesture.pressure.at(gesture.settled.start_s + step * step_s));
  }
  return values;
}

void adopt_pressure(const Take& take, PressureCurve curve, Gesture& gesture,
                    std::vector<std::string>& warnings) {
  const std::optional<double> rest_pa =
      take.pressure_has_offset ? resting_pressure(curve, gesture.key_down) : 0;
  if (!rest_pa) {
    warnings.emplace_back(
        "the bellows never rest in it, so the pressure sensors' offset is unknown");
  }
  const double middle_pa = curve.at(gesture.settled.middle_s()) - rest_pa.value_or(0);
  // A plain table of positive figures may hold sizes only.
  if (middle_pa < 0 || take.pressure_has_offset) {
    gesture.direction = middle_pa < 0 ? Direction::open : Direction::close;
  }
  for (double& pressure_pa : curve.pressures_pa) {
    pressure_pa = std::abs(pressure_pa - rest_pa.value_or(0));
  }
  const TimeSpan logged = {std::max(gesture.settled.start_s, curve.times_s.front()),
                           std::min(gesture.settled.end_s, curve.times_s.back())};
  if (logged.seconds() < gesture.settled.seconds() / 4) {
    throw InputError(
        "the note sounds from {:.1f} to {:.1f} s but the log runs from {:.1f} to {:.1f} s; check "
        "that it is this take's",
        gesture.settled.start_s, gesture.settled.end_s, curve.times_s.front(),
        curve.times_s.back());
  }
  gesture.settled = logged;
  gesture.pressure = std::move(curve);
  gesture.pressure_measured = true;
  const std::vector<double> pressures = settled_values(gesture);
  // The ends of the range are read a little way in, past the sensor's spikes.
  constexpr double peak_quantile = 0.98;
  constexpr double softest_quantile = 0.05;
  // No reed speaks under the first, and no bellows reach the second.
  constexpr double lowest_peak_pa = 20;
  constexpr double highest_peak_pa = 20000;
  // A hand that means to hold one pressure stays above this share of its peak.
  constexpr double steady_share = 0.7;
  const double peak_pa = quantile(pressures, peak_quantile);
  if (peak_pa < lowest_peak_pa || peak_pa > highest_peak_pa) {
    throw InputError(
        "its pressure peaks at {:.3g} Pa, at which no reed plays; check the sensor and the unit",
        peak_pa);
  }
  gesture.swells = quantile(pressures, softest_quantile) < steady_share * peak_pa;
}

// An edge is the reed's own only if the bellows held still through it.
bool pressure_holds(const PressureCurve& curve, TimeSpan edge) {
  const auto [least, most] =
      std::minmax({std::abs(curve.at(edge.start_s)), std::abs(curve.at(edge.end_s))});
  return least > 0.7 * most;
}

}  // namespace

Gesture find_gesture(const Take& take, const Harmonics& harmonics,
                     std::vector<std::string>& warnings) {
  const PitchTrack& track = harmonics.track;
  const TimeSpan sounding = sounding_span(track, find_sounding(harmonics));
  const double hz = track.hz(0, track.frames() - 1);
  Gesture gesture{.attack = find_attack(take.sound, hz, sounding.start_s),
                  .release = find_release(take.sound, hz, sounding.end_s)};
  for (std::optional<TimeSpan>* edge : {&gesture.attack, &gesture.release}) {
    if (*edge && take.pressure && !pressure_holds(*take.pressure, **edge)) {
      edge->reset();
    }
  }
  gesture.key_down = {std::max(gesture.attack.value_or(sounding).start_s, 0.0),
                      gesture.release ? gesture.release->start_s : sounding.end_s};
  // An attack that could not be timed is still there. A frame's window reaches one hop either side.
  const double untimed_attack_s = take.pressure ? 0 : std::min(0.15, sounding.seconds() / 10);
  gesture.settled = {
      (gesture.attack ? gesture.attack->end_s : sounding.start_s + untimed_attack_s) + track.hop_s,
      std::min(gesture.key_down.end_s, take.sound.view().seconds()) - track.hop_s};
  if (gesture.settled.seconds() < std::max(4 * track.hop_s, 0.05)) {
    throw InputError("no note is held in it; record it again for a second or more");
  }
  if (take.pressure) {
    adopt_pressure(take, *take.pressure, gesture, warnings);
    // A reed that crept in with the pressure had its key down before it could be heard.
    gesture.key_down.start_s =
        std::max(gesture.key_down.start_s - (gesture.attack ? 0 : 0.15), 0.0);
  }
  return gesture;
}

void stand_in_for_pressure(Gesture& gesture, const PitchTrack& track,
                           const std::vector<double>& powers) {
  // Either way. It evens out the level's flutter, and is short beside a swell.
  constexpr double smoothing_s = 0.04;
  // A brief dip is no swell.
  constexpr double softest_quantile = 0.1;
  const std::size_t first = track.frame_at(gesture.settled.start_s);
  const std::size_t count = track.frame_at(gesture.settled.end_s) - first + 1;
  const std::vector<double> smooth = moving_mean(
      std::span(powers).subspan(first, count), static_cast<std::size_t>(smoothing_s / track.hop_s));
  const double loudest = std::ranges::max(smooth);
  gesture.swells = quantile(smooth, softest_quantile) < loudest * power_from_db(-swell_range_db);
  gesture.pressure = {};
  for (std::size_t index = 0; index < count; ++index) {
    gesture.pressure.times_s.push_back(track.time_s(first + index));
    gesture.pressure.pressures_pa.push_back(
        full_pressure_pa * (gesture.swells ? std::sqrt(smooth[index] / loudest) : 1));
  }
}

std::vector<std::string> replay_settings() {
  return {fmt::format("max_pressure={}", replay_max_pressure_pa),
          fmt::format("pressure_smoothing={}", 1000 * replay_smoothing_s),
          fmt::format("pressure_controller={}", synth::controllers::expression), "tuning_spread=0",
          "random_phase=off"};
}

Score replay(const Gesture& gesture, const synth::ReedLabel& reed) {
  // Two controllers take 1.9 ms of a MIDI cable.
  constexpr double step_s = 0.005;
  // Long enough for a cable to carry the first messages before the note is due.
  constexpr double lead_s = 0.005;
  const int channel = reed.hand == Hand::left ? 1 : 0;
  const double start_s = std::max(gesture.key_down.start_s - lead_s, 0.0);
  Score score;
  score.add(start_s, synth::control_change(channel, synth::controllers::bellows_direction,
                                           reed.direction == Direction::close ? 127 : 0));
  for (int step = 0; start_s + step * step_s < gesture.key_down.end_s; ++step) {
    const double time_s = start_s + step * step_s;
    // Sent early by as much as holding and smoothing will delay it.
    const double fraction =
        gesture.pressure.at(time_s + step_s / 2 + replay_smoothing_s) / replay_max_pressure_pa;
    const int value = synth::bandoneon::pressure_to_controller(static_cast<float>(fraction), 16383);
    score.add(time_s, synth::control_change(channel, synth::controllers::expression, value / 128));
    score.add(time_s,
              synth::control_change(
                  channel, synth::controllers::expression + synth::controllers::low_byte_offset,
                  value % 128));
  }
  score.add(ScoreNote{gesture.key_down, channel, reed.note, 100});
  return score;
}

}  // namespace fuelle
