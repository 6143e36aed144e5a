#include "fuelle/synth/mono/mono.h"

#include <cmath>

#include "fuelle/synth/dsp/stored_wave.h"
#include "fuelle/synth/dsp/wave_set.h"
#include "fuelle/synth/mono/chain.h"
#include "fuelle/synth/mono/gesture.h"
#include "fuelle/synth/mono/sliding_reed.h"

namespace fuelle {
namespace synth {
namespace mono {
namespace {

constexpr float wave_peak = 0.25F;
constexpr float reed_rms = 0.1F;

class Mono final : public Engine {
 public:
  void prepare(const EngineSetup& setup, Arena& arena) {
    rate_hz_ = setup.sample_rate_hz;
    tuning_ = pitch::stored_tuning(setup.tuning);
    has_reed_ = !setup.data.empty();
    if (has_reed_) {
      reed_.prepare(BankView(setup.data), rate_hz_, arena);
    } else {
      waves_ = WaveSet(setup.wave, arena);
    }
    reset(0);
  }

  void reset(std::uint32_t /*seed*/) override {
    gesture_ = Gesture(tuning_, rate_hz_);
    chain_ = PitchChain(settings_, rate_hz_);
    reed_.clear();
    expression_ = 1;
    push_ = 0;
    is_held_ = false;
    envelope_[0] = envelope_[1] = 0;
  }

  void set_parameter(std::size_t index, float value) override {
    const float ornament = settings_[Setting::ornament];
    settings_.set(index, value);
    chain_.configure(settings_);
    if (is_held_ && settings_[Setting::ornament] != ornament) {
      chain_.play_ornament(settings_.as<pitch::OrnamentKind>(Setting::ornament), settings_);
    }
  }

  float parameter(std::size_t index) const override { return settings_.get(index); }
  std::uint32_t sounding_voices() const override { return is_held_ || envelope_[1] > 0 ? 1 : 0; }

  void handle(MidiMessage message) override {
    if (message.kind() == MidiKind::pitch_bend) {
      push_ = message.bend();
    } else if (message.kind() == MidiKind::controller) {
      handle_controller(message);
    }
    const Gesture::Change change = gesture_.handle(message, settings_, scale());
    if (change == Gesture::Change::none) {
      return;
    }
    if (sounding_voices() == 0) {
      start_from_silence();
    }
    is_held_ = change != Gesture::Change::lift;
    if (is_held_) {
      chain_.start_note(change == Gesture::Change::touch);
    }
    chain_.play_ornament(
        is_held_ ? settings_.as<pitch::OrnamentKind>(Setting::ornament) : pitch::OrnamentKind::none,
        settings_);
  }

  void render(const AudioBlock& block) override {
    const pitch::Scale notes = scale();
    for (std::uint32_t frame = 0; frame < block.frames; ++frame) {
      const ChainOutput control = chain_.next(gesture_.next(), push_, notes, settings_);
      block.left[frame] = block.right[frame] = sounding_voices() > 0 ? sound(control) : 0;
    }
  }

 private:
  pitch::Scale scale() const {
    return tuning_ != nullptr
               ? tuning_->scale()
               : pitch::Scale{pitch::built_in_steps(settings_.as<std::size_t>(Setting::scale)),
                              settings_[Setting::root]};
  }

  void handle_controller(MidiMessage message) {
    if (message.data1 == controllers::expression) {
      expression_ = square(static_cast<float>(message.data2) / 127);
    } else if (message.data1 == controllers::reset_all) {
      expression_ = 1;
      push_ = 0;
    }
    set_from_controller(*this, parameters, message.data1, message.data2);
  }

  float target_pressure() const {
    return expression_ * square(static_cast<float>(gesture_.velocity()) / 127);
  }

  void start_from_silence() {
    phase_ = 0;
    reed_.clear();
    pressure_ = target_pressure();
    brightness_ = settings_[Setting::brightness];
    gain_db_ = settings_[Setting::gain];
  }

  float sound(const ChainOutput& control) {
    const float rate = 1 / (0.005F * rate_hz_);
    const float signal =
        clamp(control.signals[settings_.as<std::size_t>(Setting::modulation)], -2.0F, 2.0F);
    pressure_ = approach(pressure_, target_pressure(), rate);
    brightness_ =
        approach(brightness_,
                 clamp(settings_[Setting::brightness] + signal * settings_[Setting::to_brightness],
                       0.0F, 1.0F),
                 rate);
    gain_db_ =
        approach(gain_db_, settings_[Setting::gain] + signal * settings_[Setting::to_level], rate);

    // An ornament finishes its last note, even if the key has come up.
    const bool speaks = is_held_ || chain_.is_ornamenting();
    const float envelope_rate =
        2000 / (settings_[speaks ? Setting::attack : Setting::release] * rate_hz_);
    envelope_[0] = approach(envelope_[0], speaks ? 1 : 0, envelope_rate);
    envelope_[1] = approach(envelope_[1], envelope_[0], envelope_rate);

    const float hz = hz_from_pitch(clamp(control.pitch, -12.0F, 140.0F)) *
                     settings_[Setting::concert_pitch] / 440;
    const float cycles = hz / rate_hz_;
    phase_ += phase_step(cycles);
    const float sample = has_reed_
                             ? reed_rms * reed_.next(phase_, control.pitch, pressure_, brightness_)
                             : wave_peak * pressure_ *
                                   waves_.read(phase_, WaveSet::version_for(cycles), brightness_);
    return cycles < 0.5F ? sample * envelope_[1] * gain_from_db(gain_db_) : 0;
  }

  Settings settings_{parameters};
  float rate_hz_ = 0;
  const pitch::StoredTuning* tuning_ = nullptr;
  bool has_reed_ = false;
  SlidingReed reed_;
  WaveSet waves_;

  Gesture gesture_;
  PitchChain chain_;
  float expression_ = 1;
  float push_ = 0;
  bool is_held_ = false;
  std::uint32_t phase_ = 0;
  float pressure_ = 0;
  float brightness_ = 0;
  float gain_db_ = 0;
  float envelope_[2] = {};
};

std::size_t memory_bytes(const EngineSetup& setup) {
  const bool is_usable = is_supported_rate(setup.sample_rate_hz) &&
                         (setup.data.empty() || check_bank(setup.data) == BankStatus::sound) &&
                         (setup.wave.empty() || is_stored_wave(setup.wave)) &&
                         (setup.tuning.empty() || pitch::stored_tuning(setup.tuning) != nullptr);
  if (!is_usable) {
    return 0;
  }
  return Arena::bytes_for<Mono>() +
         (setup.data.empty()
              ? WaveSet::memory_bytes()
              : bandoneon::Instrument::memory_bytes(BankView(setup.data), setup.sample_rate_hz));
}

}  // namespace

constexpr EngineType engine_type = {"mono",
                                    "One reed or wave, with frets, ornaments, slides and vibrato",
                                    parameters,
                                    memory_bytes,
                                    prepare_in_arena<Mono, memory_bytes>,
                                    uses_bank | uses_wave | uses_tuning};

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
