// Decides from each frame's activations which notes are on: a median filter, and thresholds with
// hysteresis. Every threshold is a share of something, so the input's level does not matter.
#pragma once

#include "fuelle/synth/tracker/factoriser.h"

namespace fuelle {
namespace synth {
namespace tracker {

struct TrackedNote {
  bool is_on = false;
  // In this frame. A note that is struck again starts while it is on.
  bool starts = false;
  // How long before that frame it began in the input.
  float lateness_s = 0;
  // Filtered, in the spectrum's units.
  float strength = 0;
  float cents = 0;
  std::size_t part = 0;
};

class NotePicker {
 public:
  NotePicker() = default;
  NotePicker(const DictionaryView& dictionary, float hop_s);

  void clear();
  void update(const Factoriser& factoriser, const Settings& settings, bool is_silent);

  // From the dictionary's lowest note.
  Span<const TrackedNote> notes() const { return {notes_, pitches_}; }

 private:
  struct Memory {
    // The newest first.
    float strengths[longest_median];
    // Both creep towards the present strength.
    float crest;
    float trough;
    std::uint32_t frames_on;
    std::uint32_t frames_waited;
  };

  // What is the same for all pitches in a frame.
  struct Frame {
    float total;
    float strongest;
    float weakest_allowed;
    bool is_attack;
    // No note starts until the strongest has this.
    float leader_needs;
  };

  void filter(const Factoriser& factoriser, std::size_t span);
  float strongest_at(std::size_t pitch, std::initializer_list<int> intervals) const;
  float lateness_s(std::uint32_t frames_waited) const;
  void decide(std::size_t pitch, const Frame& frame, const Settings& settings);

  std::size_t pitches_ = 0;
  float hop_s_ = 0;
  // An instrument whose timbre varies leaves more on its harmonics.
  float guard_scale_ = 1;
  float loudest_total_ = 0;
  float background_ = 0;
  // Since the input last began to grow.
  float since_attack_s_ = 0;
  bool was_attack_ = false;
  TrackedNote notes_[max_tracked_pitches];
  Memory memories_[max_tracked_pitches] = {};
};

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
