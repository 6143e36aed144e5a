#include "support/engines.h"

#include <algorithm>
#include <stdexcept>

#include "fuelle/analysis/base/units.h"
#include "fuelle/synth/dsp/stored_wave.h"

namespace fuelle {

BareEngine::BareEngine(const char* name, const synth::EngineSetup& setup)
    : type_(synth::find_engine(name)),
      rate_hz_(setup.sample_rate_hz),
      memory_(type_->memory_bytes(setup)) {
  synth::Arena arena(memory_);
  engine_ = type_->prepare(setup, arena);
  if (engine_ == nullptr) {
    throw std::invalid_argument("the engine refused its setup");
  }
}

std::size_t BareEngine::row_of(const std::string& name) const {
  for (std::size_t row = 0; row < type_->parameters.size(); ++row) {
    if (type_->parameters[row].name == name) {
      return row;
    }
  }
  throw std::invalid_argument("no parameter " + name);
}

BareEngine& BareEngine::set(const std::string& name, float value) {
  engine_->set_parameter(row_of(name), value);
  return *this;
}

BareEngine& BareEngine::set(const std::string& name, const std::string& choice) {
  const auto choices = type_->parameters[row_of(name)].choices;
  const auto* found = std::find(choices.begin(), choices.end(), choice);
  if (found == choices.end()) {
    throw std::invalid_argument("no choice " + choice);
  }
  return set(name, static_cast<float>(found - choices.begin()));
}

Audio BareEngine::render(double seconds, std::uint32_t block_frames) {
  return process(Sound{std::vector<float>(static_cast<std::size_t>(seconds * rate_hz_)), rate_hz_},
                 block_frames);
}

Audio BareEngine::process(SoundView input, std::uint32_t block_frames) {
  const std::size_t frames = input.samples.size();
  Audio audio{{std::vector<float>(frames), std::vector<float>(frames)}, rate_hz_};
  for (std::size_t done = 0; done < frames; done += block_frames) {
    engine_->render(
        {&input.samples[done], &audio.channels[0][done], &audio.channels[1][done],
         static_cast<std::uint32_t>(std::min<std::size_t>(block_frames, frames - done))});
  }
  return audio;
}

std::vector<std::uint8_t> stored_wave_of(const std::vector<double>& amplitudes) {
  synth::StoredWave wave{};
  std::ranges::copy(synth::stored_wave_magic, wave.magic);
  for (std::size_t index = 0; index < synth::stored_wave_length; ++index) {
    double sample = 0;
    for (std::size_t partial = 0; partial < amplitudes.size(); ++partial) {
      sample += amplitudes[partial] * std::sin(two_pi * static_cast<double>((partial + 1) * index) /
                                               synth::stored_wave_length);
    }
    wave.samples[index] = static_cast<std::int16_t>(std::lround(32767 * sample));
  }
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(&wave);
  return {bytes, bytes + sizeof wave};
}

}  // namespace fuelle
