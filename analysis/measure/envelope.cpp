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

// Envelopes have a value for each millisecond.
using Envelope = std::vector<double>;
constexpr std::ptrdiff_t longest_delay_ms = 250;
constexpr std::ptrdiff_t attack_ms = 8;
constexpr std::ptrdiff_t aftermath_ms = 60;

Envelope treble_envelope(SoundView sound) {
  std::vector<float> steps(sound.samples.size());
  std::adjacent_difference(sound.samples.begin(), sound.samples.end(), steps.begin());
  std::adjacent_difference(steps.begin(), steps.end(), steps.begin());
  return power_envelope(steps, sound.frame_at(0.001));
}

double mean_over(const Envelope& envelope, std::ptrdiff_t first, std::ptrdiff_t count) {
  return std::reduce(envelope.begin() + first, envelope.begin() + first + count) /
             static_cast<double>(count) +
         1e-20;
}

// How much louder it is just after each moment than before it.
std::vector<float> rises_db(const Envelope& envelope) {
  constexpr std::ptrdiff_t before_ms = 25;
  const double faint = mean(envelope) / 30;
  std::vector<float> rises(envelope.size());
  for (std::ptrdiff_t at = before_ms; at + attack_ms < std::ssize(envelope); ++at) {
    const double rise = db_from_power(mean_over(envelope, at, 2) /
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

// The quick part of the difference in level, where the input is within 30 dB of its usual.
std::vector<double> wobbles_db(SoundView recording, SoundView input, std::size_t delay_ms) {
  const auto levels = [](SoundView sound) {
    return moving_mean(moving_mean(power_envelope(sound.samples, sound.frame_at(0.001)), 12), 8);
  };
  const Envelope heard = levels(recording);
  const Envelope played = levels(input);
  const double faint = mean(played) / 1000;
  const double gain = mean(heard) / mean(played);
  std::vector<double> differences;
  for (std::size_t at = 0; at < played.size() && at + delay_ms < heard.size(); ++at) {
    differences.push_back(
        db_from_power((heard[at + delay_ms] / gain + faint) / (played[at] + faint)));
  }
  std::ranges::transform(differences, moving_mean(differences, 150), differences.begin(),
                         std::minus());
  return differences;
}

}  // namespace

Measurement measure_envelope(SoundView recording, SoundView input) {
  constexpr double clear_attack_db = 10;
  constexpr double doubled_db = 3;
  constexpr std::ptrdiff_t reach_ms = 25;
  if (std::min(recording.seconds(), input.seconds()) < 1 ||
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
  const double step_ms = 1000 * static_cast<double>(input.frame_at(0.001)) / input.rate_hz;
  return {
      .values = {{"doubled_attacks_percent", 100 * doubled / static_cast<double>(delays_ms.size())},
                 {"level_wobble_db", standard_deviation(wobbles)},
                 {"attack_delay_ms", median(delays_ms) * step_ms},
                 {"attacks", delays_ms.size()}},
      .remark = fmt::format("{} clear attacks in the input", delays_ms.size()),
      .plots = {plot}};
}

}  // namespace fuelle
