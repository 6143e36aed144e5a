// Capture of synthetic takes whose truth a test knows.
#pragma once

#include "fuelle/analysis/capture/capture.h"
#include "fuelle/datasets/logger_model.h"

namespace fuelle {

// With the pressure as a plain table would give it, unless `with_pressure` is false.
CapturedTake capture_sound(const Sound& sound, const Blowing& blowing, bool with_pressure = true,
                           const CaptureOptions& options = {});

inline Capture capture_folder(const Path& folder, const CaptureOptions& options = {}) {
  return capture_set(find_takes(folder), options);
}

// Within the limits that capture promises: 0.3 cents, and 0.3 cents/kPa.
void expect_detune(const Reed& reed, const ReedModel& truth);

}  // namespace fuelle
