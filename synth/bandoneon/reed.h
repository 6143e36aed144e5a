// One sounding reed: the two tables either side of the present pressure, cross-faded.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/bandoneon/tables.h"
#include "fuelle/synth/dsp/wavetable.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

// Pitch holds and gains ramp for this long: 1.3 ms at 48 kHz.
constexpr std::uint32_t segment_frames = 64;

// What a key asks of a reed. Null tables mean no reed.
struct ReedPlan {
  const ReedTables* tables = nullptr;
  int raised_semitones = 0;
  float cycles_per_frame = 0;
  float cents_per_pa = 0;
  // Where the pitch is cycles_per_frame.
  float reference_pa = 0;
  float level = 1;
  std::uint32_t start_phase = 0;
};

// Where a reed should be at the end of the next segment.
struct ReedDrive {
  float pressure_pa;
  // The pressure whose spectrum is wanted.
  float timbre_pa;
  float detune_amount;
  float bend_cents;
  float pitch_ratio;
  float gain;
};

class Reed {
 public:
  void start(const ReedPlan& plan, float timbre_pa);
  bool sounds() const { return plan_.tables != nullptr; }

  // Begins a segment from `elapsed` frames into the last.
  void steer(std::uint32_t elapsed, const ReedDrive& drive);

  const WavetableSweep& sweep() const { return sweep_; }
  float wind_power() const { return wind_rms_ * wind_rms_; }
  float wind_corner_hz() const { return plan_.tables->view.record->label.wind_corner_hz; }

 private:
  void select_pair(std::size_t lower);
  void cross_towards(float timbre_pa);

  ReedPlan plan_;
  TableSet set_ = {};
  Span<const Breakpoint> breakpoints_;
  WavetableSweep sweep_ = {};
  std::size_t lower_ = 0;
  std::size_t upper_ = 0;
  float inverse_span_pa_ = 0;
  float wind_rms_ = 0;
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
