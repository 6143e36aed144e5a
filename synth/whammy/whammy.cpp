#include "fuelle/synth/whammy/whammy.h"

#include <cmath>

#include "fuelle/synth/whammy/bar.h"
#include "fuelle/synth/whammy/shifter.h"

namespace fuelle {
namespace synth {
namespace whammy {
namespace {

std::size_t echo_line_frames(float rate_hz) {
  return static_cast<std::size_t>(longest_delay_ms / 1000 * rate_hz);
}

class Whammy final : public Engine {
 public:
  void prepare(const EngineSetup& setup, Arena& arena) {
    rate_hz_ = setup.sample_rate_hz;
    shifter_.prepare(rate_hz_, arena);
    echo_ = DelayLine(echo_line_frames(rate_hz_), arena);
    reset(0);
  }

  void reset(std::uint32_t /*seed*/) override {
    bar_ = Bar(rate_hz_);
    bend_ = 0;
    position_ = 0;
    button_ = false;
    shifter_.reset(settings_, played(Setting::semitones));
    echo_.clear();
    tremolo_phase_ = 0;
    levels_ = target_levels();
  }

  void set_parameter(std::size_t index, float value) override {
    settings_.set(index, value);
    shifter_.configure(settings_);
  }

  float parameter(std::size_t index) const override { return settings_.get(index); }
  std::uint32_t sounding_voices() const override { return 0; }

  void handle(MidiMessage message) override {
    if (message.kind() == MidiKind::pitch_bend) {
      bend_ = message.bend();
    } else if (message.kind() == MidiKind::controller) {
      bend_ = message.data1 == controllers::reset_all ? 0 : bend_;
      set_from_controller(*this, parameters, message.data1, message.data2);
    }
  }

  void sense(SensorReading reading) override {
    bar_.read(reading.level);
    button_ = reading.button;
  }

  void render(const AudioBlock& block) override {
    const auto source = settings_.as<BarSource>(Setting::bar_from);
    for (std::uint32_t frame = 0; frame < block.frames; ++frame) {
      bar_.advance(is_muted());
      position_ = clamp((source != BarSource::sensor ? bend_ : 0) +
                            (source != BarSource::midi ? bar_.position() : 0),
                        -1.0F, 1.0F);
      const float shifted = shifter_.process(block.input_at(frame), played(Setting::semitones),
                                             played(Setting::crossover));
      block.left[frame] = block.right[frame] = add_effects(shifted);
    }
  }

 private:
  // Those that would click if they jumped.
  struct Levels {
    float gain;
    float tremolo;
    float echo;
    float echo_ms;
  };

  bool is_muted() const { return button_ || settings_[Setting::mute] != 0; }

  // With what the bar adds.
  float played(Setting setting) const {
    if (setting != settings_.as<Setting>(Setting::bar_to)) {
      return settings_[setting];
    }
    const Parameter& parameter = parameters[static_cast<std::size_t>(setting)];
    const float added =
        position_ * (position_ < 0 ? -settings_[Setting::bar_down] : settings_[Setting::bar_up]);
    return clamp(settings_[setting] + added, parameter.minimum, parameter.maximum);
  }

  Levels target_levels() const {
    return {is_muted() ? 0 : played(Setting::volume), played(Setting::tremolo),
            played(Setting::delay_mix), played(Setting::delay_time)};
  }

  float add_effects(float sample) {
    const Levels target = target_levels();
    const float rate = 1 / (0.003F * rate_hz_);
    levels_ = {approach(levels_.gain, target.gain, rate),
               approach(levels_.tremolo, target.tremolo, rate),
               approach(levels_.echo, target.echo, rate),
               approach(levels_.echo_ms, target.echo_ms, rate / 30)};

    echo_.push(sample);
    if (levels_.echo > 0) {
      sample += levels_.echo * echo_.between(levels_.echo_ms / 1000 * rate_hz_);
    }
    if (levels_.tremolo > 0) {
      tremolo_phase_ += phase_step(played(Setting::tremolo_rate) / rate_hz_);
      sample *= 1 - levels_.tremolo * square(sine_of_phase(tremolo_phase_ / 2));
    }
    return sample * levels_.gain;
  }

  Settings settings_{parameters};
  float rate_hz_ = 0;
  Bar bar_;
  float bend_ = 0;
  float position_ = 0;
  bool button_ = false;
  PitchShifter shifter_;
  DelayLine echo_;
  std::uint32_t tremolo_phase_ = 0;
  Levels levels_ = {};
};

std::size_t memory_bytes(const EngineSetup& setup) {
  const float rate_hz = setup.sample_rate_hz;
  return is_supported_rate(rate_hz)
             ? Arena::bytes_for<Whammy>() + PitchShifter::memory_bytes(rate_hz) +
                   DelayLine::memory_bytes(echo_line_frames(rate_hz))
             : 0;
}

}  // namespace

constexpr EngineType engine_type = {"whammy",
                                    "Bends its input, and leaves it untouched at rest",
                                    parameters,
                                    memory_bytes,
                                    prepare_in_arena<Whammy, memory_bytes>,
                                    uses_input};

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
