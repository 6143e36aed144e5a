#include "fuelle/analysis/measure/envelope.h"

#include <numeric>

#include <fmt/core.h>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/dsp/match.h"

namespace fuelle {
namespace {

Measurement envelope_in(const MeasuredSounds& sounds) {
  return measure_envelope(sounds.recording, sounds.reference_at_same_rate());
}

}  // namespace

// The tolerances allow for one attack in twenty to change sides, for a change of level too small to
// hear, and for two of the envelope's steps.
const Meter envelope_meter = {
    .name = "envelope",
    .summary = "Doubled attacks and wobbling level, against an effect's input",
    .figures = {{.path = "doubled_attacks_percent",
                 .label = "Attacks doubled or smeared",
                 .unit = "%",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 5},
                {.path = "level_wobble_db",
                 .label = "Level wobble",
                 .unit = "dB",
                 .decimals = 2,
                 .worse = Worse::higher,
                 .tolerance = 0.1},
                {.path = "attack_delay_ms",
                 .label = "Median delay of attacks",
                 .unit = "ms",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 2}},
    .on_recording = {.measure = envelope_in,
                     .reference = Use::required,
                     .reference_help = "The playing that went in"},
};

namespace {

// Envelopes have a value for each millisecond, so their indices are times in ms.
using Envelope = std::vector<double>;
constexpr double envelope_step_s = 0.001;
// An effect that is later than this cannot be played through.
constexpr std::ptrdiff_t longest_delay_ms = 250;
// A pick's burst of treble is over in about this long.
constexpr std::ptrdiff_t attack_ms = 8;
// From the attack's start. A shifter repeats it within this, and the next note seldom comes so
// soon.
constexpr std::ptrdiff_t aftermath_ms = 60;

Envelope treble_envelope(SoundView sound) {
  std::vector<float> steps(sound.samples.size());
  std::adjacent_difference(sound.samples.begin(), sound.samples.end(), steps.begin());
  std::adjacent_difference(steps.begin(), steps.end(), steps.begin());
  return power_envelope(steps, sound.frame_at(envelope_step_s));
}

double mean_over(const Envelope& envelope, std::ptrdiff_t first, std::ptrdiff_t count) {
  return std::reduce(envelope.begin() + first, envelope.begin() + first + count) /
             static_cast<double>(count) +
         1e-20;
}

// How much louder it is just after each moment than before it.
std::vector<float> rises_db(const Envelope& envelope) {
  // Two cycles of a guitar's lowest note, whose own pulses are then no rise.
  constexpr std::ptrdiff_t before_ms = 25;
  // Short, to keep the rise's time sharp.
  constexpr std::ptrdiff_t after_ms = 2;
  // A floor 15 dB under the mean keeps small noises in a rest from counting as attacks.
  constexpr double floor_power_ratio = 30;
  const double faint = mean(envelope) / floor_power_ratio;
  std::vector<float> rises(envelope.size());
  for (std::ptrdiff_t at = before_ms; at + attack_ms < std::ssize(envelope); ++at) {
    const double rise = db_from_power(mean_over(envelope, at, after_ms) /
                                      (mean_over(envelope, at - before_ms, before_ms) + faint));
    rises[static_cast<std::size_t>(at)] = static_cast<float>(std::max(rise, 0.0));
  }
  return rises;
}

std::ptrdiff_t steepest_near(const std::vector<float>& rises, std::ptrdiff_t at,
                             std::ptrdiff_t reach) {
  return std::max_element(rises.begin() + at - reach, rises.begin() + at + reach + 1) -
         rises.begin();
}

// What follows an attack, against the attack itself.
double aftermath_db(const Envelope& envelope, std::ptrdiff_t at) {
  return db_from_power(mean_over(envelope, at + attack_ms, aftermath_ms - attack_ms) /
                       mean_over(envelope, at, attack_ms));
}

// The quick part of the difference in level.
std::vector<double> wobbles_db(SoundView recording, SoundView input, std::size_t delay_ms) {
  // Two means of unlike lengths take out the ripple of a low note's cycles, at any pitch.
  constexpr std::size_t first_radius_ms = 12;
  constexpr std::size_t second_radius_ms = 8;
  // A floor 30 dB under the input's mean keeps rests from counting.
  constexpr double floor_power_ratio = 1000;
  // What changes more slowly than about 3 Hz is heard as the note's own decay, and is taken off.
  constexpr std::size_t drift_radius_ms = 150;
  const auto levels = [](SoundView sound) {
    return moving_mean(moving_mean(power_envelope(sound.samples, sound.frame_at(envelope_step_s)),
                                   first_radius_ms),
                       second_radius_ms);
  };
  const Envelope heard = levels(recording);
  const Envelope played = levels(input);
  const double faint = mean(played) / floor_power_ratio;
  const double gain = mean(heard) / mean(played);
  std::vector<double> differences;
  for (std::size_t at = 0; at < played.size() && at + delay_ms < heard.size(); ++at) {
    differences.push_back(
        db_from_power((heard[at + delay_ms] / gain + faint) / (played[at] + faint)));
  }
  std::ranges::transform(differences, moving_mean(differences, drift_radius_ms),
                         differences.begin(), std::minus());
  return differences;
}

}  // namespace

Measurement measure_envelope(SoundView recording, SoundView input) {
  // A rise in the input's treble. Smaller ones come from strings that beat, too.
  constexpr double clear_attack_db = 10;
  // A second attack as strong as the first doubles the power. A smeared attack counts too.
  constexpr double doubled_db = 3;
  // A shifter's delay varies about its usual one. A wider search would find the attack's double.
  constexpr std::ptrdiff_t reach_ms = 25;
  // Leaves room for a few attacks beyond the longest delay.
  constexpr double shortest_s = 1;
  if (std::min(recording.seconds(), input.seconds()) < shortest_s ||
      std::min(alternating_power(recording.samples), alternating_power(input.samples)) <
          silent_power) {
    return unmeasured("the recording and the input must each hold a second of playing");
  }
  const Envelope heard = treble_envelope(recording);
  const Envelope played = treble_envelope(input);
  const std::vector<float> heard_rises = rises_db(heard);
  const std::vector<float> played_rises = rises_db(played);
  const std::ptrdiff_t shared_ms =
      std::min(std::ssize(heard), std::ssize(played)) - longest_delay_ms;
  const auto delay_ms = std::max<std::ptrdiff_t>(
      std::lround(
          find_match(
              std::span(heard_rises).first(static_cast<std::size_t>(shared_ms + longest_delay_ms)),
              std::span(played_rises).first(static_cast<std::size_t>(shared_ms)))
              .frame),
      0);

  std::vector<double> delays_ms;
  double doubled = 0;
  for (std::ptrdiff_t at = aftermath_ms; at + aftermath_ms + reach_ms < shared_ms; ++at) {
    if (played_rises[static_cast<std::size_t>(at)] > clear_attack_db &&
        steepest_near(played_rises, at, aftermath_ms) == at) {
      const std::ptrdiff_t answer = steepest_near(heard_rises, at + delay_ms, reach_ms);
      delays_ms.push_back(static_cast<double>(answer - at));
      doubled += aftermath_db(heard, answer) > aftermath_db(played, at) + doubled_db ? 1 : 0;
    }
  }

  const std::vector<double> wobbles =
      wobbles_db(recording, input, static_cast<std::size_t>(delay_ms));
  Plot plot{
      "Level against the input's", {"Time (s)"}, {.label = "Difference (dB)", .least_span = 2}};
  Series& line = plot.add("");
  for (std::size_t at = 0; at < wobbles.size(); at += wobbles.size() / 1500 + 1) {
    line.add(static_cast<double>(at) / 1000, wobbles[at]);
  }
  const double step_ms =
      1000 * static_cast<double>(input.frame_at(envelope_step_s)) / input.rate_hz;
  return {
      .values = {{"doubled_attacks_percent", 100 * doubled / static_cast<double>(delays_ms.size())},
                 {"level_wobble_db", standard_deviation(wobbles)},
                 {"attack_delay_ms", median(delays_ms) * step_ms},
                 {"attacks", delays_ms.size()}},
      .remark = fmt::format("{} clear attacks in the input", delays_ms.size()),
      .plots = {plot}};
}

}  // namespace fuelle
