#include "fuelle/synth/tracker/tracker.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/dsp/stored_wave.h"
#include "fuelle/synth/tracker/oscillators.h"

namespace fuelle {
namespace synth {
namespace tracker {
namespace {

class Tracker final : public Engine {
 public:
  void prepare(const EngineSetup& setup, Arena& arena) {
    follower_.prepare(DictionaryView(setup.data), setup.sample_rate_hz, arena);
    oscillators_.prepare(setup.wave, setup.sample_rate_hz, arena);
    glide_rate_ = 1 / (0.01F * setup.sample_rate_hz);
    reset(0);
  }

  void reset(std::uint32_t /*seed*/) override {
    follower_.clear();
    oscillators_.clear();
    mix_ = settings_[Setting::mix];
    brightness_ = settings_[Setting::brightness];
    has_news_ = true;
  }

  void set_parameter(std::size_t index, float value) override { settings_.set(index, value); }
  float parameter(std::size_t index) const override { return settings_.get(index); }
  std::uint32_t sounding_voices() const override {
    return static_cast<std::uint32_t>(oscillators_.sounding());
  }

  void handle(MidiMessage message) override {
    if (message.kind() == MidiKind::controller) {
      set_from_controller(*this, parameters, message.data1, message.data2);
    }
  }

  void render(const AudioBlock& block) override {
    for (std::uint32_t frame = 0; frame < block.frames; ++frame) {
      const float dry = block.input_at(frame);
      if (follower_.push(dry, settings_)) {
        follow();
      }
      mix_ = approach(mix_, settings_[Setting::mix], glide_rate_);
      brightness_ = approach(brightness_, settings_[Setting::brightness], glide_rate_);
      block.left[frame] = block.right[frame] =
          (1 - mix_) * dry + mix_ * oscillators_.next(brightness_);
    }
  }

  // It compares what has been sent with what is so, and therefore can never lose a note-off.
  bool next_message(MidiMessage& message) override {
    const int channel = settings_.as<int>(Setting::midi_channel) - 1;
    for (std::size_t pitch = 0; has_news_ && pitch < follower_.notes().size(); ++pitch) {
      Key& key = keys_[pitch];
      const int note = follower_.lowest_note() + static_cast<int>(pitch);
      if (key.is_down && (key.velocity_to_send != 0 || !follower_.notes()[pitch].is_on)) {
        message = note_off(key.channel, note);
        key.is_down = false;
        return true;
      }
      const int velocity = std::exchange(key.velocity_to_send, 0);
      if (velocity != 0 && channel >= 0) {
        message = note_on(channel, note, velocity);
        key = {true, channel, 0};
        return true;
      }
    }
    has_news_ = false;
    return false;
  }

 private:
  struct Key {
    bool is_down;
    int channel;
    int velocity_to_send;
  };

  void follow() {
    oscillators_.follow(follower_, settings_);
    for (std::size_t pitch = 0; pitch < follower_.notes().size(); ++pitch) {
      if (follower_.notes()[pitch].starts) {
        keys_[pitch].velocity_to_send = velocity_from_rms(follower_.rms());
      }
    }
    has_news_ = true;
  }

  Settings settings_{parameters};
  NoteFollower follower_;
  Oscillators oscillators_;
  float glide_rate_ = 0;
  float mix_ = 0;
  float brightness_ = 0;
  Key keys_[max_tracked_pitches] = {};
  bool has_news_ = false;
};

std::size_t memory_bytes(const EngineSetup& setup) {
  if (!is_supported_rate(setup.sample_rate_hz) ||
      check_dictionary(setup.data) != BankStatus::sound ||
      !(setup.wave.empty() || is_stored_wave(setup.wave))) {
    return 0;
  }
  return Arena::bytes_for<Tracker>() + NoteFollower::memory_bytes(DictionaryView(setup.data)) +
         WaveSet::memory_bytes();
}

}  // namespace

constexpr EngineType engine_type = {"tracker",
                                    "Follows chords by PLCA, and plays them with another sound",
                                    parameters,
                                    memory_bytes,
                                    prepare_in_arena<Tracker, memory_bytes>,
                                    uses_input | uses_dictionary | uses_wave};

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
