// The audio interface's own delay and response, measured through a cable from its output to its
// input.
#pragma once

#include <string>

#include "fuelle/analysis/io/json.h"
#include "fuelle/rigs/links/audio_stream.h"

namespace fuelle {

struct Calibration {
  std::string device;
  double rate_hz = 0;
  std::int64_t block_frames = 0;
  double round_trip_frames = 0;
  // As the response meter lists it.
  Json response;
};

// Sends noise out of the stream's signal channel, and listens on `input_channel`.
Calibration calibrate(AudioStream& stream, int input_channel);

Json describe_calibration(const Calibration& calibration);

// Throws unless it was made on a stream like this one.
Calibration read_calibration(const Path& path, const AudioStream& stream);

}  // namespace fuelle
