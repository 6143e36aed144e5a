#include "support/takes.h"

#include "support/testing.h"

namespace fuelle {

CapturedTake capture_sound(const Sound& sound, const Blowing& blowing, bool with_pressure,
                           const CaptureOptions& options) {
  const std::optional<PressureLog> log =
      with_pressure ? std::optional(PressureLog{blowing.pressure}) : std::nullopt;
  return capture_take(assemble_take({{sound.samples}, sound.rate_hz}, log, options.recording), {},
                      "take", options);
}

void expect_detune(const Reed& reed, const ReedModel& truth) {
  EXPECT_EQ(reed.label.pressure_measured, 1) << reed.source;
  EXPECT_NEAR(cents_between(truth.hz, reed.label.hz), 0, 0.3) << reed.source << " at " << truth.hz;
  EXPECT_NEAR(reed.label.detune_cents_per_kpa, truth.cents_per_kpa, 0.3)
      << reed.source << " at " << truth.hz;
}

}  // namespace fuelle
