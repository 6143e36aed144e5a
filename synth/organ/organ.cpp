#include "fuelle/synth/organ/organ.h"

#include <algorithm>

#include "fuelle/synth/organ/echo.h"
#include "fuelle/synth/organ/modulation.h"
#include "fuelle/synth/organ/wheels.h"

namespace fuelle {
namespace synth {
namespace organ {
namespace {

constexpr int lowest_key = 36;
constexpr std::size_t key_count = 61;
// Semitones from a key's sub-octave.
constexpr std::size_t drawbar_semitones[drawbar_count] = {0, 19, 12, 24, 31, 36, 40, 43, 48};
// 3 dB a step.
constexpr std::int32_t drawbar_levels[9] = {0, 40, 56, 79, 112, 159, 224, 317, 448};

// A bus is multiplied by a gain over 2^32. At this one, a drawbar fully out peaks at 1024.
constexpr std::int32_t full_gain = 1198519;
// Over 16: the gain at which wheels of intensity 1 reach 0.6 of full scale, leaving room for the
// echo.
constexpr std::uint32_t safe_gain_sixteenths = 644000000;

// Past the top wheel a drawbar folds back by octaves, so that high keys keep their colour.
std::size_t wheel_for(std::size_t key, std::size_t drawbar) {
  std::size_t wheel = key + drawbar_semitones[drawbar];
  while (wheel >= wheel_count) {
    wheel -= 12;
  }
  return wheel;
}

void copy_out(const std::int16_t* samples, const AudioBlock& block, std::uint32_t first,
              std::uint32_t frames) {
  if (block.pcm != nullptr) {
    std::copy_n(samples, 2 * frames, &block.pcm[2 * first]);
    return;
  }
  for (std::uint32_t frame = 0; frame < frames; ++frame) {
    block.left[first + frame] = float_from_fixed(samples[2 * frame], 15);
    block.right[first + frame] = float_from_fixed(samples[2 * frame + 1], 15);
  }
}

// Moves once a group, to arrive at the end of a tick.
struct Ramp {
  std::int32_t value;
  std::int32_t step;

  void aim_at(std::int32_t target) {
    step = (target - value) / static_cast<std::int32_t>(tick_frames / group_frames);
  }
  std::int32_t next() { return value += step; }
};

std::size_t echo_frames(std::int32_t rate_hz_q8) {
  return static_cast<std::size_t>(rate_hz_q8 >> 8) * longest_delay_ms / 1000;
}

class Organ final : public Engine {
 public:
  void prepare(const EngineSetup& setup, Arena& arena) {
    rate_hz_q8_ = fixed_from_float(setup.sample_rate_hz, 8);
    echo_ = Echo(arena.make<std::int16_t>(echo_frames(rate_hz_q8_)));
    wheels_.load_wave(setup.wave);
    wheels_.tune(settings_[Setting::concert_pitch], rate_hz_q8_);
    reset(0);
  }

  void reset(std::uint32_t seed) override {
    std::fill_n(channels_holding_, key_count, 0);
    held_keys_ = 0;
    wheels_.reset(seed);
    modulation_.reset(settings_, rate_hz_q8_);
    echo_.clear();

    safe_gain_ = full_gain;
    gain_ = multiply_q16(full_gain, settings_[Setting::volume]);
    std::fill_n(pans_, 4, Ramp{gain_, 0});
    frames_into_tick_ = 0;
  }

  void set_parameter(std::size_t index, float value) override {
    if (index < setting_count) {
      const std::int32_t before = settings_.q16(index);
      settings_.set(index, value);
      follow_setting(index, before);
    }
  }

  float parameter(std::size_t index) const override {
    return float_from_fixed(index < setting_count ? settings_.q16(index) : 0, 16);
  }

  void handle(MidiMessage message) override {
    const MidiKind kind = message.kind();
    if (kind == MidiKind::note_on || kind == MidiKind::note_off) {
      move_key(static_cast<std::size_t>(message.data1 - lowest_key), message.channel(),
               kind == MidiKind::note_on);
    } else if (kind == MidiKind::controller) {
      handle_controller(message);
    }
  }

  void render(const AudioBlock& block) override {
    for (std::uint32_t done = 0; done < block.frames;) {
      const std::uint32_t offset = frames_into_tick_ % group_frames;
      const std::uint32_t frames = std::min(group_frames - offset, block.frames - done);
      if (block.pcm != nullptr && frames == group_frames) {
        render_group(&block.pcm[2 * done]);
      } else {
        if (offset == 0) {
          render_group(group_);
        }
        copy_out(&group_[2 * offset], block, done, frames);
      }
      done += frames;
      frames_into_tick_ = (frames_into_tick_ + frames) % tick_frames;
    }
  }

  std::uint32_t sounding_voices() const override { return held_keys_; }

 private:
  void add_level(std::size_t key, std::size_t drawbar, std::int32_t change,
                 std::int32_t at_once_q16) {
    wheels_.add_intensity(wheel_for(key, drawbar), change, at_once_q16);
    intensities_changed_ = true;
  }

  void move_key(std::size_t key, int channel, bool down) {
    if (key >= key_count) {
      return;
    }
    std::uint16_t& channels = channels_holding_[key];
    const bool was_down = channels != 0;
    channels =
        static_cast<std::uint16_t>(down ? channels | 1U << channel : channels & ~(1U << channel));
    if ((channels != 0) == was_down) {
      return;
    }
    held_keys_ = down ? held_keys_ + 1 : held_keys_ - 1;
    for (std::size_t drawbar = 0; drawbar < drawbar_count; ++drawbar) {
      const std::int32_t level = drawbar_levels[settings_.q16(drawbar) >> 16];
      add_level(key, drawbar, down ? level : -level, settings_[Setting::key_click]);
    }
  }

  void handle_controller(MidiMessage message) {
    if (message.data1 == controllers::all_sound_off ||
        message.data1 >= controllers::all_notes_off) {
      for (std::size_t key = 0; key < key_count; ++key) {
        move_key(key, message.channel(), false);
      }
    }
    for (std::size_t row = 0; row < setting_count; ++row) {
      if (parameters[row].controller == message.data1) {
        const std::int32_t before = settings_.q16(row);
        settings_.set_from_controller(row, message.data2);
        follow_setting(row, before);
      }
    }
  }

  void follow_setting(std::size_t row, std::int32_t before) {
    if (settings_.q16(row) == before) {
      return;
    }
    if (row == static_cast<std::size_t>(Setting::concert_pitch)) {
      wheels_.tune(settings_.q16(row), rate_hz_q8_);
    }
    for (std::size_t key = 0; row < drawbar_count && key < key_count; ++key) {
      if (channels_holding_[key] != 0) {
        add_level(key, row, drawbar_levels[settings_.q16(row) >> 16] - drawbar_levels[before >> 16],
                  0);
      }
    }
  }

  // Like the loudness robbing of a tonewheel organ, this lets a chord of any size fit.
  void make_room() {
    const std::uint32_t allowed = safe_gain_sixteenths / (wheels_.peak_gain() + 1);
    safe_gain_ =
        static_cast<std::int32_t>(std::min<std::uint32_t>(allowed, full_gain / 16 + 1) * 16);
    gain_ = std::min(gain_, safe_gain_);
    for (Ramp& pan : pans_) {
      // There is time to ramp down, unless the keys' clicks alone would overflow.
      const bool is_sudden = multiply_q16(pan.value, settings_[Setting::key_click]) > gain_;
      pan = is_sudden ? Ramp{gain_, 0} : pan;
    }
    intensities_changed_ = false;
  }

  void tick() {
    const Modulation::Movements moves = modulation_.tick(settings_);
    wheels_.tick(moves.bass.bend, moves.treble.bend);
    gain_ += (multiply_q16(safe_gain_, settings_[Setting::volume]) - gain_) / 32;
    pans_[0].aim_at(multiply_q16(gain_, moves.bass.left_q16));
    pans_[1].aim_at(multiply_q16(gain_, moves.treble.left_q16));
    pans_[2].aim_at(multiply_q16(gain_, moves.bass.right_q16));
    pans_[3].aim_at(multiply_q16(gain_, moves.treble.right_q16));

    const auto delay_ms = static_cast<std::size_t>(settings_[Setting::delay_time] >> 16);
    echo_.set(delay_ms * static_cast<std::size_t>(rate_hz_q8_ >> 8) / 1000,
              settings_.effect(Setting::delay_mix), settings_[Setting::delay_feedback]);
  }

  void render_group(std::int16_t* samples) {
    if (intensities_changed_) {
      make_room();
    }
    if (frames_into_tick_ == 0) {
      tick();
    }
    Buses buses;
    wheels_.render(buses);
    const std::int64_t gains[4] = {pans_[0].next(), pans_[1].next(), pans_[2].next(),
                                   pans_[3].next()};
#pragma GCC unroll 4
    for (std::uint32_t frame = 0; frame < group_frames; ++frame) {
      const auto left = static_cast<std::int32_t>(
          (buses.bass[frame] * gains[0] + buses.treble[frame] * gains[1]) >> 32);
      const auto right = static_cast<std::int32_t>(
          (buses.bass[frame] * gains[2] + buses.treble[frame] * gains[3]) >> 32);
      const std::int32_t echo = echo_.process(saturated((left + right) >> 1));
      samples[2 * frame] = saturated(left + echo);
      samples[2 * frame + 1] = saturated(right + echo);
    }
  }

  Settings settings_;
  std::int32_t rate_hz_q8_ = 0;
  std::uint32_t held_keys_ = 0;
  bool intensities_changed_ = false;
  std::int32_t safe_gain_ = 0;
  std::int32_t gain_ = 0;
  // Bass and treble to the left, then to the right.
  Ramp pans_[4] = {};
  std::uint32_t frames_into_tick_ = 0;
  std::int16_t group_[2 * group_frames] = {};
  Modulation modulation_;
  Echo echo_;
  std::uint16_t channels_holding_[key_count] = {};
  Wheels wheels_;
};

std::size_t memory_bytes(const EngineSetup& setup) {
  const std::int32_t rate_hz_q8 = fixed_from_float(setup.sample_rate_hz, 8);
  const bool supported = rate_hz_q8 >= fixed_from_float(lowest_rate_hz, 8) &&
                         rate_hz_q8 <= fixed_from_float(highest_rate_hz, 8);
  if (!supported || !(setup.wave.empty() || is_stored_wave(setup.wave))) {
    return 0;
  }
  return Arena::bytes_for<Organ>() + Arena::bytes_for<std::int16_t>(echo_frames(rate_hz_q8));
}

}  // namespace

constexpr EngineType engine_type = {"organ",
                                    "Nine drawbars and a rotary speaker, in fixed point",
                                    parameters,
                                    memory_bytes,
                                    prepare_in_arena<Organ, memory_bytes>,
                                    uses_wave};

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
