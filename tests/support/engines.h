// An engine with nothing of the host's around it, so that its tests can be built for ARM too.
#pragma once

#include <string>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/synth/engine.h"

namespace fuelle {

class BareEngine {
 public:
  explicit BareEngine(const char* name, const synth::EngineSetup& setup = {});

  // By a parameter's name. A choice is given by its own.
  BareEngine& set(const std::string& name, float value);
  BareEngine& set(const std::string& name, const std::string& choice);
  void send(synth::MidiMessage message) { engine_->handle(message); }
  synth::Engine* operator->() { return engine_; }

  // Stereo, in blocks of that size.
  Audio render(double seconds, std::uint32_t block_frames = 64);
  Audio process(SoundView input, std::uint32_t block_frames = 64);
  // The mean of its channels.
  Sound listen(double seconds) { return mean_of_channels(render(seconds)); }

 private:
  std::size_t row_of(const std::string& name) const;

  const synth::EngineType* type_;
  double rate_hz_;
  std::vector<std::uint8_t> memory_;
  synth::Engine* engine_ = nullptr;
};

// A synth::StoredWave whose partial n has amplitudes[n - 1].
std::vector<std::uint8_t> stored_wave_of(const std::vector<double>& amplitudes);

}  // namespace fuelle
