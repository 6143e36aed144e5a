#include "fuelle/datasets/tango.h"

#include <array>
#include <cmath>
#include <string_view>

#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/synth/bandoneon/bellows.h"

namespace fuelle {
namespace {

// Eight quavers a bar. "-" holds the last note or chord, and "." is a rest.
constexpr std::string_view tango_melody =
    ".   E5  F5  E5  D#5 E5  A5  C6 "
    "B5  -   -   G#5 -   -   E5  .  "
    ".   D5  E5  D5  C#5 D5  G#5 B5 "
    "A5  -   -   E5  -   -   C5  .  "
    ".   A4  C#5 E5  G5  A#5 A5  G5 "
    "F5  -   -   D6  -   -   A5  F5 "
    "E5  -   C5  A4  B4  F5  E5  G#4 "
    "A4  -   -   .   G#4+D5+E5 . A4+C5+A5 . ";
// Marcato in four under the quavers, and 3 + 3 + 2 under the long notes.
constexpr std::string_view tango_accompaniment =
    "A2+A3   . A3+C4+E4 .         E2+E3 .  A3+C4+E4  . "
    "E2      - -        G#3+B3+D4 -     .  G#3+B3+D4 . "
    "B2+B3   . G#3+D4   .         E2+E3 .  G#3+D4    . "
    "A2      - -        E3+A3+C4  -     .  E3+A3+C4  . "
    "C#3     . G3+A3+E4 .         A2    .  G3+A3+C#4 . "
    "D3      - -        F3+A3+D4  -     .  F3+B3+D4  . "
    "E2+E3   . A3+C4    .         E2+E3 .  G#3+D4    . "
    "A2+E3   - -        .         E2+E3 .  A2+A3     . ";

// At 116 crotchets a minute.
constexpr double quaver_s = 30.0 / 116;
constexpr double tango_start_s = 0.2;
constexpr int tango_quavers = 64;

void add_hand(Score& score, std::string_view text, int channel, double last_quaver_share) {
  const std::vector<std::string> quavers = words(text);
  for (std::size_t first = 0; first < quavers.size(); ++first) {
    std::size_t last = first;
    while (last + 1 < quavers.size() && quavers[last + 1] == "-") {
      ++last;
    }
    const TimeSpan span = {
        tango_start_s + static_cast<double>(first) * quaver_s,
        tango_start_s + (static_cast<double>(last) + last_quaver_share) * quaver_s};
    for (const std::string& name : words(quavers[first], "+")) {
      if (const std::optional<int> note = parse_note_name(name)) {
        score.add(ScoreNote{span, channel, *note, 96});
      }
    }
  }
}

// A swell over each pair of bars, and a push of the knee on every beat.
double tango_pressure(double quaver) {
  constexpr std::array<double, 11> times = {0, 8, 15, 24, 31, 43, 48, 56, 60, 62, 64};
  constexpr std::array<double, 11> swells = {0.25, 0.6,  0.25, 0.5,  0.2, 0.8,
                                             0.55, 0.35, 0.75, 0.25, 0.1};
  const double since_beat = std::fmod(quaver + 2.1, 2);
  return interpolate(times, swells, quaver) * (1 + 0.25 * std::exp(-3 * since_beat));
}

}  // namespace

Score tango_phrase() {
  Score score;
  constexpr int steps_per_quaver = 16;
  for (int step = -4; step < tango_quavers * steps_per_quaver; ++step) {
    const double quaver = static_cast<double>(step) / steps_per_quaver;
    const double time_s = tango_start_s + quaver * quaver_s;
    // The bellows turn in the rest before every other bar.
    if ((step + 4) % (16 * steps_per_quaver) == 0) {
      const bool closing = (step + 4) / (16 * steps_per_quaver) % 2 == 1;
      score.add(time_s,
                synth::control_change(0, synth::controllers::bellows_direction, closing ? 127 : 0));
    }
    const int value =
        synth::bandoneon::pressure_to_controller(static_cast<float>(tango_pressure(quaver)), 127);
    score.add(time_s, synth::control_change(0, synth::controllers::expression, value));
  }
  add_hand(score, tango_melody, 0, 0.92);
  add_hand(score, tango_accompaniment, 1, 0.6);
  return score;
}

}  // namespace fuelle
