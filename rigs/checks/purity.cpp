// Checks of the signal path: distortion, noise and frequency response.
#include "fuelle/analysis/measure/purity.h"

#include "fuelle/analysis/measure/dropouts.h"
#include "fuelle/analysis/measure/response.h"
#include "fuelle/analysis/measure/spectrum.h"
#include "fuelle/rigs/checks/bench.h"
#include "fuelle/rigs/checks/check_types.h"
#include "fuelle/rigs/checks/stimulus.h"

namespace fuelle {

Procedure parse_distortion_check(Fields& fields) {
  constexpr double seconds = 2;
  constexpr TimeSpan settled = {stimulus_lead_s + 0.4, seconds - 0.1};
  if (const std::optional<double> hz = fields.number("input_hz", {40, 10000})) {
    const double level_dbfs = fields.number("input_dbfs", -12, {-80, -3.01});
    return [=](Bench& bench) {
      const Heard heard =
          bench.play({.input = sine_input(*hz, level_dbfs, seconds, bench.traits().rate_hz),
                      .seconds = seconds});
      return measure_distortion(heard.sound().during(settled), *hz);
    };
  }
  const NoteStimulus stimulus = {{fields.note("note", 93)}, parse_velocity(fields, 127), seconds};
  return [=](Bench& bench) {
    const Heard heard = bench.play(stimulus.together(bench.channel()));
    return measure_distortion(heard.sound().during(settled), hz_from_note(stimulus.notes[0]));
  };
}

Procedure parse_noise_check(Fields& fields) {
  const double seconds = fields.number("seconds", 2, {0.5, 300});
  return [=](Bench& bench) {
    // A dead output would have the best floor of all, so the board must then show that it can
    // sound.
    const BoardTraits traits = bench.traits();
    const Heard quiet = bench.play(Performance{.seconds = seconds});
    Performance proof =
        traits.has_midi ? performance_of(NoteStimulus{{60, 67}, 127, 0.4}.together(bench.channel()))
                        : Performance{.seconds = 0.8};
    if (traits.has_audio_input) {
      proof.input = sine_input(440, -20, proof.seconds, traits.rate_hz);
    }
    const Recording loud = bench.play_unkept(proof);
    if (mean_power(loud.sound.samples) < 2 * mean_power(quiet.sound().samples) + silent_power) {
      return unmeasured("the board makes no sound over its noise when played");
    }
    return measure_noise(quiet.sound());
  };
}

Procedure parse_response_check(Fields& fields) {
  const double low_hz = fields.number("low_hz", 100, {20, 1000});
  const double high_hz = fields.number("high_hz", 10000, {1000, 20000});
  return [=](Bench& bench) {
    const BoardTraits traits = bench.traits();
    const Sound probe = probe_noise(3, traits.rate_hz, bench.seed());
    const Heard heard = bench.play({.input = probe.samples, .seconds = 3.3});
    return measure_response(heard.sound(), probe,
                            {low_hz, high_hz, heard.recording.input_s, traits.interface_response});
  };
}

}  // namespace fuelle
