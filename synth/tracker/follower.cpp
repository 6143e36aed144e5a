#include "fuelle/synth/tracker/follower.h"

#include <cmath>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace tracker {

std::size_t NoteFollower::memory_bytes(const DictionaryView& dictionary) {
  return ConstantQ::memory_bytes(dictionary.header().bins_per_semitone) +
         Factoriser::memory_bytes(dictionary);
}

void NoteFollower::prepare(const DictionaryView& dictionary, float rate_hz, Arena& arena) {
  spectrum_ = ConstantQ(rate_hz, dictionary.header().bins_per_semitone, arena);
  hop_s_ = static_cast<float>(spectrum_.hop_frames()) / rate_hz;
  factoriser_ = Factoriser(dictionary, arena);
  picker_ = NotePicker(dictionary, hop_s_);
  lowest_note_ = static_cast<int>(dictionary.header().lowest_note);
  power_rate_ = 1 / (0.015F * rate_hz);
  offset_rate_ = 1 / (0.03F * rate_hz);
  clear();
}

void NoteFollower::clear() {
  spectrum_.clear();
  factoriser_.clear();
  picker_.clear();
  power_ = 0;
  last_input_ = 0;
  last_sample_ = 0;
  steps_taken_ = 0;
  step_count_ = 0;
}

float NoteFollower::rms() const {
  return std::sqrt(power_);
}

void NoteFollower::take_step(std::uint32_t number, const Settings& settings) {
  if (number < ConstantQ::steps) {
    spectrum_.step(static_cast<int>(number));
  } else if (number == ConstantQ::steps) {
    factoriser_.begin(spectrum_.bins());
    factoriser_.wake_pitches();
  } else if (number + 1 < step_count_) {
    factoriser_.iterate(settings);
  } else {
    picker_.update(factoriser_, settings, rms() < gain_from_db(settings[Setting::floor]));
  }
}

bool NoteFollower::push(float input, const Settings& settings) {
  // With nothing louder beside it, a converter's offset would leak into a note. The small terms
  // keep silence from decaying into denormals.
  const float sample = input - last_input_ + (1 - offset_rate_) * last_sample_ + 1e-15F;
  last_input_ = input;
  last_sample_ = sample;
  power_ = mix(power_, square(sample) + 1e-24F, power_rate_);
  ++frames_into_hop_;
  if (spectrum_.push(sample)) {
    frames_into_hop_ = 0;
    steps_taken_ = 0;
    step_count_ = ConstantQ::steps + 2 + settings.as<std::uint32_t>(Setting::iterations);
  }
  if (steps_taken_ == step_count_) {
    return false;
  }
  while (steps_taken_ < step_count_ &&
         steps_taken_ * working_frames() <= frames_into_hop_ * step_count_) {
    take_step(steps_taken_++, settings);
  }
  return steps_taken_ == step_count_;
}

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
