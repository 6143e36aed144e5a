#include "fuelle/synth/bandoneon/key_sounds.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/dsp/random.h"

namespace fuelle {
namespace synth {
namespace bandoneon {
namespace {

// Prime to 12, so that a note and its octave knock differently.
constexpr std::size_t generated_knocks = 7;
constexpr float knock_seconds = 0.03F;
constexpr std::uint32_t unit_step = 1 << 16;

std::size_t knock_frames(float sample_rate_hz) {
  return static_cast<std::size_t>(knock_seconds * sample_rate_hz);
}

// A few damped modes of a wooden box. A pallet falls shut under its spring, lower and harder than
// a finger opens it.
void generate_knock(Span<std::int16_t> samples, float sample_rate_hz, bool on_release,
                    Random random) {
  float mode_hz = on_release ? 170.0F : 260.0F;
  float amplitude = on_release ? 1100.0F : 700.0F;
  float decay_s = 0.005F;
  for (int mode = 0; mode < 4; ++mode) {
    const float hz = mode_hz * random.between(0.8F, 1.25F);
    for (std::size_t frame = 0; frame < samples.size() && hz < sample_rate_hz / 2; ++frame) {
      const float time_s = static_cast<float>(frame) / sample_rate_hz;
      const float envelope = std::exp(-time_s / decay_s) * (1 - std::exp(-time_s / 0.0004F));
      const float wave = std::sin(static_cast<float>(two_pi) * hz * time_s);
      samples[frame] =
          static_cast<std::int16_t>(samples[frame] + std::lround(amplitude * envelope * wave));
    }
    mode_hz *= 2.3F;
    amplitude *= 0.6F;
    decay_s *= 0.7F;
  }
}

std::size_t recorded_knocks(const BankView& bank, bool on_release) {
  const Span<const KeySoundRecord> sounds = bank.key_sounds();
  return static_cast<std::size_t>(std::count_if(
      sounds.begin(), sounds.end(),
      [&](const KeySoundRecord& sound) { return (sound.on_release != 0) == on_release; }));
}

}  // namespace

std::size_t KeySoundLibrary::memory_bytes(const BankView& bank, float sample_rate_hz) {
  return 2 * (Arena::bytes_for<KeySample>(bank.key_sounds().size() + generated_knocks) +
              generated_knocks * Arena::bytes_for<std::int16_t>(knock_frames(sample_rate_hz)));
}

KeySoundLibrary::KeySoundLibrary(const BankView& bank, float sample_rate_hz, Arena& arena) {
  std::uint32_t generated = 0;
  for (const bool on_release : {false, true}) {
    const std::size_t recorded = recorded_knocks(bank, on_release);
    const Span<KeySample> samples =
        arena.make<KeySample>(recorded > 0 ? recorded : generated_knocks);
    samples_[on_release ? 1 : 0] = samples;
    KeySample* next = samples.begin();
    for (const KeySoundRecord& sound : bank.key_sounds()) {
      if ((sound.on_release != 0) == on_release) {
        const float step = sound.sample_rate_hz / sample_rate_hz * unit_step;
        *next++ = {bank.samples(sound), static_cast<std::uint32_t>(step)};
      }
    }
    while (next != samples.end()) {
      Span<std::int16_t> knock = arena.make<std::int16_t>(knock_frames(sample_rate_hz));
      generate_knock(knock, sample_rate_hz, on_release, Random(generated++));
      *next++ = {knock, unit_step};
    }
  }
}

void KeySoundPlayer::trigger(const KeySample& sample, float gain) {
  if (gain > 0) {
    playbacks_[next_] = {&sample, 0};
    next_ = (next_ + 1) % capacity;
    gain_ = gain / 32767;
  }
}

void KeySoundPlayer::Playback::add_to(Span<std::int32_t> sums) {
  const Span<const std::int16_t> samples = sample->samples;
  for (std::int32_t& sum : sums) {
    const auto index = static_cast<std::size_t>(position / unit_step);
    if (index + 1 >= samples.size()) {
      sample = nullptr;
      return;
    }
    const auto weight = static_cast<std::int32_t>(position % unit_step / 2);
    sum += samples[index] + (samples[index + 1] - samples[index]) * weight / 32768;
    position += sample->step;
  }
}

// Mixed as integers, since scalar floating point is slow on Bela.
void KeySoundPlayer::render(std::uint32_t frames, float* bus) {
  constexpr std::uint32_t most_frames = 32;
  for (std::uint32_t done = 0; done < frames; done += most_frames) {
    std::int32_t all_sums[most_frames] = {};
    const Span<std::int32_t> sums(all_sums, std::min(frames - done, +most_frames));
    bool sounds = false;
    for (Playback& playback : playbacks_) {
      if (playback.sample != nullptr) {
        playback.add_to(sums);
        sounds = true;
      }
    }
    if (!sounds) {
      return;
    }
    for (std::size_t frame = 0; frame < sums.size(); ++frame) {
      bus[done + frame] += static_cast<float>(sums[frame]) * gain_;
    }
  }
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
