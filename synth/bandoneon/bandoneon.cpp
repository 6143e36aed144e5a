#include "fuelle/synth/bandoneon/bandoneon.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "fuelle/synth/bandoneon/bellows.h"
#include "fuelle/synth/bandoneon/instrument.h"
#include "fuelle/synth/bandoneon/key_sounds.h"
#include "fuelle/synth/bandoneon/voice_pool.h"
#include "fuelle/synth/bandoneon/wind.h"
#include "fuelle/synth/dsp/random.h"
#include "fuelle/synth/midi/fine_controller.h"
#include "fuelle/synth/pitch/tuning.h"

namespace fuelle {
namespace synth {
namespace bandoneon {
namespace {

// The wind follows the voices once in this many frames, which is also the size of the buses.
constexpr std::uint32_t wind_frames = 256;
// -26 dBFS: a ten-note chord at full pressure stays clear of clipping.
constexpr float loudest_reed_rms = 0.05F;
constexpr float steal_fade_s = 0.005F;
// The attack of a reed that is still swinging fully, as a fraction of its attack from rest.
constexpr float swinging_attack = 0.3F;

enum RandomStream : std::uint32_t { phase_stream, wind_stream, tuning_stream = wind_stream + 2 };

struct HandMix {
  float bus[wind_frames + wavetable_bus_padding];
  Wind wind;
  KeySoundPlayer knocks;
  // The frame at which each note was last released, or 0.
  std::uint64_t released_at[midi_notes];
};

struct Channel {
  bool sustain;
  // From -1 to 1.
  float bend;
};

class Bandoneon final : public Engine {
 public:
  void prepare(const EngineSetup& setup, Arena& arena) {
    const BankView bank(setup.data);
    sample_rate_hz_ = setup.sample_rate_hz;
    tuning_ = pitch::stored_tuning(setup.tuning);
    instrument_ = Instrument(bank, sample_rate_hz_, arena);
    key_sounds_ = KeySoundLibrary(bank, sample_rate_hz_, arena);
    controls_.add_sweep = fastest_wavetable_kernel().add;
    settings_.set(Setting::concert_pitch, bank.instrument().concert_pitch_hz);
    reset(0);
  }

  void reset(std::uint32_t seed) override {
    seed_ = seed;
    phases_ = Random(seed, phase_stream);
    now_ = 0;
    voices_.clear();
    bellows_ = {};
    std::fill(std::begin(channels_), std::end(channels_), Channel{});
    for (std::uint32_t hand = 0; hand < 2; ++hand) {
      hands_[hand] = {};
      hands_[hand].wind = Wind(Random(seed, wind_stream + hand));
    }
    update_controls();
  }

  void set_parameter(std::size_t index, float value) override {
    if (index >= setting_count) {
      return;
    }
    const float direction = settings_[Setting::direction];
    settings_.set(static_cast<Setting>(index), value);
    update_controls();
    if (settings_[Setting::direction] != direction) {
      reverse_bellows();
    }
  }

  float parameter(std::size_t index) const override {
    return index < setting_count ? settings_[static_cast<Setting>(index)] : 0;
  }

  void handle(MidiMessage message) override {
    switch (message.kind()) {
      case MidiKind::note_on:
        press(message.channel(), message.data1, message.data2);
        break;
      case MidiKind::note_off:
        lift(voices_.find(message.channel(), message.data1));
        break;
      case MidiKind::controller:
        handle_controller(message.channel(), message.data1, message.data2);
        break;
      case MidiKind::pitch_bend:
        channels_[message.channel()].bend = message.bend();
        update_pitch(message.channel());
        break;
      default:
        break;
    }
  }

  void render(const AudioBlock& block) override {
    for (std::uint32_t done = 0; done < block.frames;) {
      const auto offset = static_cast<std::uint32_t>(now_ % wind_frames);
      const std::uint32_t frames = std::min(block.frames - done, wind_frames - offset);
      if (offset == 0) {
        steer_wind();
      }
      render_hands(frames);
      const float* right_hand = mix_of(Hand::right).bus;
      const float* left_hand = mix_of(Hand::left).bus;
      for (std::uint32_t frame = 0; frame < frames; ++frame) {
        block.left[done + frame] = near_gain_ * left_hand[frame] + far_gain_ * right_hand[frame];
        block.right[done + frame] = near_gain_ * right_hand[frame] + far_gain_ * left_hand[frame];
      }
      done += frames;
      now_ += frames;
    }
  }

  std::uint32_t sounding_voices() const override {
    return static_cast<std::uint32_t>(voices_.sounding().size());
  }

 private:
  HandMix& mix_of(Hand hand) { return hands_[static_cast<int>(hand)]; }

  float segments(float seconds) const {
    return std::max(seconds * sample_rate_hz_ / segment_frames, 1.0F);
  }

  void update_pitch(int channel) {
    const float bend_cents = 100 * settings_[Setting::bend_range] * channels_[channel].bend;
    controls_.pitch_ratios[channel] = settings_[Setting::concert_pitch] /
                                      instrument_.record().concert_pitch_hz *
                                      ratio_from_cents(bend_cents);
  }

  void update_bellows() {
    controls_.bellows_heard = bellows_.heard();
    controls_.bellows_fraction = pressure_from_controller(bellows_.fraction());
  }

  void update_controls() {
    const float segment_s = segment_frames / sample_rate_hz_;
    const float pole_s = settings_[Setting::pressure_smoothing] / 1000 / 2;
    const float decay_s = settings_[Setting::decay];
    controls_.smoothing = segment_s / (segment_s + pole_s);
    controls_.decay_per_segment = decay_s > 0 ? std::exp(-segment_s / decay_s) : 1;
    controls_.max_pressure_pa = settings_[Setting::max_pressure];
    controls_.timbre_ratio = std::exp2(settings_[Setting::brightness]);
    controls_.detune_amount = settings_[Setting::detune_amount];
    controls_.overbend_cents = settings_[Setting::overbend];
    controls_.gain = gain_from_db(settings_[Setting::gain]) * loudest_reed_rms /
                     instrument_.record().loudest_rms;
    // The channels' mean does not change with width, so neither does a measurement.
    near_gain_ = 1 + settings_[Setting::width];
    far_gain_ = 1 - settings_[Setting::width];
    update_bellows();
    for (int channel = 0; channel < midi_channels; ++channel) {
      update_pitch(channel);
    }
  }

  EnvelopeTimes envelope_times(const Note& note, bool still_sounding) {
    const InstrumentRecord& laws = instrument_.record();
    const float pressure_pa =
        controls_.pressure_fraction(note.velocity) * controls_.max_pressure_pa;
    const std::uint64_t released_at = mix_of(note.hand).released_at[note.number];
    const float residual_frames = settings_[Setting::residual] / 1000 * sample_rate_hz_;
    const float rest_frames = still_sounding ? 0 : static_cast<float>(now_ - released_at);
    const bool swinging = (still_sounding || released_at != 0) && rest_frames < residual_frames;
    const float readiness =
        swinging ? mix(swinging_attack, 1.0F, rest_frames / residual_frames) : 1;
    const float attack_s = laws.attack.seconds(note.number, pressure_pa);
    return {segments(attack_s * settings_[Setting::attack] * readiness),
            segments(laws.release.seconds(note.number, 0) * settings_[Setting::release])};
  }

  void knock(const Note& note, bool on_release) {
    const float gain =
        settings_[Setting::key_noise] * controls_.gain * instrument_.record().loudest_rms;
    mix_of(note.hand).knocks.trigger(key_sounds_.sample(note.number, on_release), gain);
  }

  Voice& start_voice(const Note& note) {
    ReedPlan reeds[2];
    if (tuning_ != nullptr) {
      instrument_.plan_reeds_at(note.hand, tuning_->key_pitches[note.number], settings_, reeds);
    } else {
      instrument_.plan_reeds(note.hand, note.number, settings_, reeds);
    }
    // Each reed's mistuning is its own, and the same every time that it is played.
    const auto side =
        2 * static_cast<std::uint32_t>(note.hand) + settings_.as<std::uint32_t>(Setting::direction);
    Random tuning(seed_, tuning_stream + side * midi_notes + note.number);
    for (ReedPlan& reed : reeds) {
      const float cents = settings_[Setting::tuning_spread] * tuning.bipolar();
      reed.cycles_per_frame *= ratio_from_few_cents(cents);
      reed.start_phase =
          settings_.as<Switch>(Setting::random_phase) == Switch::on ? phases_.bits() : 0;
    }
    Voice& voice =
        voices_.allocate(settings_.as<std::size_t>(Setting::voices), segments(steal_fade_s));
    voice.start(note, reeds, envelope_times(note, false), controls_);
    return voice;
  }

  void press(std::uint8_t channel, std::uint8_t number, std::uint8_t velocity) {
    if (tuning_ != nullptr && !tuning_->plays(number)) {
      return;
    }
    const auto direction = settings_.as<Direction>(Setting::direction);
    const Note note = {channel, number, velocity,
                       instrument_.keymap().hand_for(channel, direction, number)};
    if (Voice* voice = voices_.find(channel, number)) {
      const bool held = voice->stage() != Voice::Stage::released;
      voice->press_again(velocity, envelope_times(note, held), controls_);
    } else {
      start_voice(note);
    }
    knock(note, false);
  }

  void release(Voice& voice) {
    voice.release();
    mix_of(voice.note().hand).released_at[voice.note().number] = now_;
  }

  void lift(Voice* voice) {
    if (voice == nullptr || voice->stage() != Voice::Stage::held) {
      return;
    }
    knock(voice->note(), true);
    if (channels_[voice->note().channel].sustain) {
      voice->sustain();
    } else {
      release(*voice);
    }
  }

  // The air now passes the other reed of each open pallet, and that one starts from rest.
  void reverse_bellows() {
    for (HandMix& hand : hands_) {
      std::fill(std::begin(hand.released_at), std::end(hand.released_at), 0);
    }
    struct OpenPallet {
      Note note;
      bool sustained;
    };
    OpenPallet open[max_voices];
    std::size_t count = 0;
    for (Voice* voice : voices_.sounding()) {
      if (voice->stage() >= Voice::Stage::sustained) {
        open[count++] = {voice->note(), voice->stage() == Voice::Stage::sustained};
      }
      voice->steal(segments(2 * steal_fade_s));
    }
    for (const OpenPallet& pallet : Span<OpenPallet>(open, count)) {
      Voice& voice = start_voice(pallet.note);
      if (pallet.sustained) {
        voice.sustain();
      }
    }
  }

  template <typename Action>
  void for_each_voice(int channel, Action action) {
    for (Voice* voice : voices_.sounding()) {
      if (voice->note().channel == channel) {
        action(*voice);
      }
    }
  }

  void set_sustain(int channel, bool down) {
    channels_[channel].sustain = down;
    for_each_voice(channel, [&](Voice& voice) {
      if (!down && voice.stage() == Voice::Stage::sustained) {
        release(voice);
      }
    });
  }

  void handle_controller(int channel, int number, std::uint8_t value) {
    const int pressure_number = settings_.as<int>(Setting::pressure_controller);
    if (number == pressure_number) {
      bellows_.receive_high_byte(value);
    } else if (pressure_number < controllers::low_byte_offset &&
               number == pressure_number + controllers::low_byte_offset) {
      bellows_.receive_low_byte(value);
    } else if (number == controllers::sustain) {
      set_sustain(channel, value >= 64);
    } else if (number == controllers::all_sound_off) {
      for_each_voice(channel, [&](Voice& voice) { voice.steal(segments(steal_fade_s)); });
    } else if (number == controllers::reset_all) {
      set_sustain(channel, false);
      channels_[channel].bend = 0;
      update_pitch(channel);
      bellows_ = {};
    } else if (number >= controllers::all_notes_off) {
      for_each_voice(channel, [&](Voice& voice) { lift(&voice); });
    } else {
      set_from_controller(*this, parameters, number, value);
    }
    update_bellows();
  }

  void steer_wind() {
    float power[2] = {};
    float weighted_corner_hz[2] = {};
    for (const Voice* voice : voices_.sounding()) {
      const auto hand = static_cast<int>(voice->note().hand);
      for (int which = 0; which < 2; ++which) {
        const Reed& reed = voice->reed(which);
        if (reed.sounds()) {
          power[hand] += reed.wind_power();
          weighted_corner_hz[hand] += reed.wind_power() * reed.wind_corner_hz();
        }
      }
    }
    for (int hand = 0; hand < 2; ++hand) {
      const float corner_hz = power[hand] > 0 ? weighted_corner_hz[hand] / power[hand] : 0;
      hands_[hand].wind.steer(settings_[Setting::wind] * std::sqrt(power[hand]),
                              corner_hz / sample_rate_hz_, wind_frames);
    }
  }

  void render_hands(std::uint32_t frames) {
    for (HandMix& hand : hands_) {
      std::fill_n(hand.bus, frames, 0.0F);
      hand.wind.render(frames, hand.bus);
      hand.knocks.render(frames, hand.bus);
    }
    for (Voice* voice : voices_.sounding()) {
      voice->render(controls_, frames, mix_of(voice->note().hand).bus);
    }
    voices_.remove_finished();
  }

  float sample_rate_hz_ = 0;
  Instrument instrument_;
  const pitch::StoredTuning* tuning_ = nullptr;
  KeySoundLibrary key_sounds_;
  Settings settings_;
  Controls controls_;
  float near_gain_ = 1;
  float far_gain_ = 1;
  std::uint32_t seed_ = 0;
  Random phases_;
  std::uint64_t now_ = 0;
  FineController bellows_;
  Channel channels_[midi_channels] = {};
  HandMix hands_[2] = {};
  VoicePool voices_;
};

std::size_t memory_bytes(const EngineSetup& setup) {
  if (!is_supported_rate(setup.sample_rate_hz) || check_bank(setup.data) != BankStatus::sound ||
      (!setup.tuning.empty() && pitch::stored_tuning(setup.tuning) == nullptr)) {
    return 0;
  }
  const BankView bank(setup.data);
  return Arena::bytes_for<Bandoneon>() + Instrument::memory_bytes(bank, setup.sample_rate_hz) +
         KeySoundLibrary::memory_bytes(bank, setup.sample_rate_hz);
}

}  // namespace

constexpr EngineType engine_type = {
    "bandoneon",  "Free reeds from a captured bank",         parameters,
    memory_bytes, prepare_in_arena<Bandoneon, memory_bytes>, uses_bank | uses_tuning};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
