#include "fuelle/analysis/measure/response.h"

#include <algorithm>

#include <fmt/core.h>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/dsp/match.h"
#include "fuelle/analysis/dsp/spectrum.h"
#include "fuelle/synth/dsp/random.h"

namespace fuelle {
namespace {

Measurement response_in(const MeasuredSounds& sounds) {
  return measure_response(sounds.recording, sounds.reference_at_same_rate());
}

}  // namespace

// The tolerances of level allow for the scatter of a noise's power in a narrow band. That of the
// bandwidth is a fraction of one band at the top of the range.
const Meter response_meter = {
    .name = "response",
    .summary = "The frequency response from audio in to audio out",
    .figures = {{.path = "ripple_db",
                 .label = "Largest departure from flat",
                 .unit = "dB",
                 .decimals = 2,
                 .worse = Worse::higher,
                 .tolerance = 0.3},
                {.path = "gain_db",
                 .label = "Gain at 1 kHz",
                 .unit = "dB",
                 .decimals = 2,
                 .worse = Worse::either,
                 .tolerance = 0.3},
                {.path = "bandwidth_hz",
                 .label = "Upper -3 dB point",
                 .unit = "Hz",
                 .decimals = 0,
                 .worse = Worse::lower,
                 .tolerance = 500}},
    .on_recording = {.measure = response_in,
                     .reference = Use::required,
                     .reference_help = "The noise or sweep that went in"},
};

namespace {

// Gains are given against this frequency, as is usual for audio equipment.
constexpr double gain_reference_hz = 1000;

// Sixth octaves, counted from the reference. They are narrow enough to show a filter's knee, and
// wide enough to average the noise.
double sixth_octave_hz(int sixths) {
  return gain_reference_hz * std::exp2(sixths / 6.0);
}

double gain_db_at(double hz, const Spectrum& sent, const Spectrum& heard) {
  // A twelfth of an octave either way, so that the bands meet.
  constexpr double half_band_ratio = 1.06;
  const double low_hz = hz / half_band_ratio;
  const double high_hz = hz * half_band_ratio;
  return db_from_power(heard.band_power(low_hz, high_hz) / sent.band_power(low_hz, high_hz));
}

double highest_band_hz(double rate_hz) {
  // Just takes in the first band past 20 kHz.
  constexpr double top_hz = 20200;
  // The band then ends before the converters' own filters set in.
  constexpr double top_rate_share = 0.43;
  return std::min(top_hz, top_rate_share * rate_hz);
}

}  // namespace

Sound probe_noise(double seconds, double rate_hz, std::uint32_t seed) {
  synth::Random random(seed);
  Sound noise{std::vector<float>(static_cast<std::size_t>(seconds * rate_hz)), rate_hz};
  // Well over an interface's noise, with room for an effect's gain before it clips.
  constexpr float level_dbfs = -26;
  const float peak = gain_from_db(level_dbfs) * std::sqrt(3.0F);
  std::ranges::generate(noise.samples, [&] { return peak * random.bipolar(); });
  return noise;
}

Measurement measure_response(SoundView recording, SoundView input, const ResponseOptions& options) {
  // The stretch that is looked for is short, so that two clocks stay in step through it.
  constexpr double matched_s = 0.05;
  // A path that filters heavily leaves little likeness, but chance leaves less still.
  constexpr double least_likeness = 0.2;
  // Bins of 5 Hz reach the lowest bands, and a few seconds still give many windows to average.
  constexpr double window_s = 0.2;
  // 22 Hz, the first band within hearing.
  constexpr int lowest_band_sixths = -33;
  // Half the power, as is usual.
  constexpr double band_edge_db = -3;
  const double probe_s = input.seconds() / 2;
  const SoundView probe = input.during({probe_s, probe_s + matched_s});
  const Match match = find_match(recording.samples, probe.samples);
  if (std::abs(match.likeness) < least_likeness) {
    return unmeasured("the input cannot be found in the recording");
  }
  const double delay_s =
      (match.frame - static_cast<double>(input.frame_at(probe_s))) / recording.rate_hz;
  const TimeSpan shared = {std::max(-delay_s, 0.0),
                           std::min(input.seconds(), recording.seconds() - delay_s)};
  const Spectrum sent = power_spectrum(input.during(shared), window_s);
  const Spectrum heard = power_spectrum(
      recording.during({shared.start_s + delay_s, shared.end_s + delay_s}), window_s);
  std::vector<double> rig_hz;
  std::vector<double> rig_db;
  for (const Json& point : options.rig_response) {
    rig_hz.push_back(figure_at(point, "hz"));
    rig_db.push_back(figure_at(point, "gain_db"));
  }
  const auto gain_at = [&](double hz) {
    return gain_db_at(hz, sent, heard) - (rig_hz.empty() ? 0 : interpolate(rig_hz, rig_db, hz));
  };

  const double gain_db = gain_at(gain_reference_hz);
  Plot plot{"Frequency response",
            {"Frequency (Hz)", Scale::logarithmic},
            {.label = "Gain against 1 kHz (dB)", .least_span = 6}};
  Series& curve = plot.add("");
  Json points = Json::array();
  double ripple_db = 0;
  std::optional<double> bandwidth_hz;
  for (int sixths = lowest_band_sixths;
       sixth_octave_hz(sixths) < highest_band_hz(recording.rate_hz); ++sixths) {
    const PlotPoint point = {sixth_octave_hz(sixths), gain_at(sixth_octave_hz(sixths)) - gain_db};
    ripple_db = point.x >= options.low_hz && point.x <= options.high_hz
                    ? std::max(ripple_db, std::abs(point.y))
                    : ripple_db;
    if (sixths > 0 && point.y < band_edge_db && !bandwidth_hz) {
      const PlotPoint& last = curve.points.back();
      bandwidth_hz = mix(last.x, point.x, (band_edge_db - last.y) / (point.y - last.y));
    }
    curve.points.push_back(point);
    points.push_back({{"hz", point.x}, {"gain_db", point.y}});
  }
  return {.values = {{"ripple_db", ripple_db},
                     {"gain_db", gain_db},
                     {"bandwidth_hz", bandwidth_hz.value_or(curve.points.back().x)},
                     {"delay_ms", 1000 * (delay_s - options.rig_delay_s)},
                     {"delay_frames", (delay_s - options.rig_delay_s) * recording.rate_hz},
                     {"inverted", match.likeness < 0},
                     {"response", points}},
          .remark = fmt::format(
              "the ripple is from {:g} to {:g} Hz{}", options.low_hz, options.high_hz,
              bandwidth_hz ? "" : "; the bandwidth reaches the top of what was measured"),
          .plots = {plot}};
}

}  // namespace fuelle
