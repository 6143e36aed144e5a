#include "fuelle/analysis/tracker/spectra.h"

#include "fuelle/analysis/base/interrupt.h"
#include "fuelle/synth/tracker/spectrum.h"

namespace fuelle {

Spectra constant_q_spectra(SoundView sound, int bins_per_octave) {
  using synth::tracker::ConstantQ;
  const auto bins_per_semitone = static_cast<std::size_t>(bins_per_octave / 12);
  std::vector<std::uint8_t> memory(ConstantQ::memory_bytes(bins_per_semitone));
  synth::Arena arena(memory);
  ConstantQ transform(static_cast<float>(sound.rate_hz), bins_per_semitone, arena);

  Spectra spectra{.hop_s = transform.hop_frames() / sound.rate_hz};
  for (const float sample : sound.samples) {
    if (transform.push(sample)) {
      stop_if_requested();
      for (int step = 0; step < ConstantQ::steps; ++step) {
        transform.step(step);
      }
      spectra.frames.emplace_back(transform.bins().begin(), transform.bins().end());
    }
  }
  return spectra;
}

}  // namespace fuelle
