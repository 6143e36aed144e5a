#include "fuelle/rigs/drivers/physical/calibration.h"

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/fields.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/measure/response.h"
#include "fuelle/rigs/links/waiting.h"

namespace fuelle {

Calibration calibrate(AudioStream& stream, int input_channel) {
  // Nearly thirty of the meter's windows to average.
  constexpr double probe_s = 2;
  // Before the probe, to queue it, and after it, to outlast an interface's round trip.
  constexpr double margin_s = 0.5;
  const Sound probe = probe_noise(probe_s, stream.rate_hz(), 0);
  const auto margin = static_cast<std::int64_t>(margin_s * stream.rate_hz());
  const std::int64_t first = stream.frames() + margin;
  const std::int64_t end = first + std::ssize(probe.samples) + margin;
  stream.play(first, probe.samples);
  while (stream.frames() < end) {
    sleep_s(0.02);
  }
  Audio audio;
  stream.read(first, end, audio);
  const Measurement measurement =
      measure_response(audio.channel(static_cast<std::size_t>(input_channel)), probe);
  if (!measurement.measured) {
    throw RigError(
        "the test noise does not come back on input {} of {}; connect the loopback cable, and turn "
        "both gains up",
        input_channel + 1, stream.device().name());
  }
  return {stream.device().name(), stream.rate_hz(), stream.block_frames(),
          figure_at(measurement.values, "delay_frames"), measurement.values["response"]};
}

Json describe_calibration(const Calibration& calibration) {
  return {{"format", "fuelle-calibration"},
          {"version", 1},
          {"device", calibration.device},
          {"rate_hz", calibration.rate_hz},
          {"block_frames", calibration.block_frames},
          {"round_trip_frames", calibration.round_trip_frames},
          {"round_trip_ms", 1000 * calibration.round_trip_frames / calibration.rate_hz},
          {"response", calibration.response}};
}

Calibration read_calibration(const Path& path, const AudioStream& stream) {
  Fields fields(read_json(path), path.string());
  fields.expect_format("fuelle-calibration", 1);
  const Json* response = fields.find("response");
  const std::optional<double> round_trip_frames = fields.number("round_trip_frames", {0, 1e6});
  if (!round_trip_frames) {
    fields.refuse_missing("round_trip_frames");
  }
  Calibration calibration = {fields.required_text("device"), fields.number("rate_hz", 0, {}),
                             fields.whole("block_frames", 0, {0, 1e6}), *round_trip_frames,
                             response != nullptr ? *response : Json()};
  // A software board is another device of the same server, and so has the same delay.
  const bool same_device =
      calibration.device == stream.device().name() || stream.device().is_software();
  if (!same_device || calibration.rate_hz != stream.rate_hz() ||
      calibration.block_frames != stream.block_frames()) {
    throw InputError(
        "{}: it is for {} at {:g} Hz in blocks of {}, but the rig has {} at {:g} Hz in blocks of "
        "{}; run `fuelle hil calibrate` again",
        display_name(path), calibration.device, calibration.rate_hz, calibration.block_frames,
        stream.device().name(), stream.rate_hz(), stream.block_frames());
  }
  return calibration;
}

}  // namespace fuelle
