// From samples to notes. The engine and `fuelle track` both run this.
//
//   if (follower.push(sample, settings)) use(follower.notes());
#pragma once

#include "fuelle/synth/tracker/note_picker.h"
#include "fuelle/synth/tracker/spectrum.h"

namespace fuelle {
namespace synth {
namespace tracker {

class NoteFollower {
 public:
  static std::size_t memory_bytes(const DictionaryView& dictionary);

  // Only this is not real-time safe.
  void prepare(const DictionaryView& dictionary, float rate_hz, Arena& arena);
  void clear();

  // True when notes() is new. A hop's work is spread over the calls in the first 9/16 of the next,
  // so that no audio block has much of it.
  bool push(float input, const Settings& settings);

  Span<const TrackedNote> notes() const { return picker_.notes(); }
  int lowest_note() const { return lowest_note_; }
  float hop_s() const { return hop_s_; }
  // Of the last 15 ms or so.
  float rms() const;

  // From a note's start or end in the input to the call that shows it.
  float start_delay_s(const TrackedNote& note) const { return note.lateness_s + working_s(); }
  float end_delay_s() const { return 0.036F + working_s(); }

 private:
  // Any longer would add latency, and any shorter would leave a Pi 3 no margin.
  std::uint32_t working_frames() const { return spectrum_.hop_frames() * 9 / 16; }
  float working_s() const { return hop_s_ * 9 / 16; }
  void take_step(std::uint32_t number, const Settings& settings);

  ConstantQ spectrum_;
  Factoriser factoriser_;
  NotePicker picker_;
  int lowest_note_ = 0;
  float hop_s_ = 0;
  float power_rate_ = 0;
  float power_ = 0;
  float offset_rate_ = 0;
  float last_input_ = 0;
  float last_sample_ = 0;

  std::uint32_t frames_into_hop_ = 0;
  std::uint32_t steps_taken_ = 0;
  std::uint32_t step_count_ = 0;
};

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
