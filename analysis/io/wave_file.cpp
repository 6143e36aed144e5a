#include "fuelle/analysis/io/wave_file.h"

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/fft.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/synth/dsp/stored_wave.h"

namespace fuelle {

Bytes read_wave(const Path& path) {
  constexpr std::size_t longest_cycle = 16384;
  const Sound cycle = mean_of_channels(AudioReader(path).read(longest_cycle + 1));
  const std::size_t length = cycle.samples.size();
  if (length < 3 || length > longest_cycle) {
    throw InputError("{}: a wave is one cycle of 3 to {} samples; cut this one to a single cycle",
                     display_name(path), longest_cycle);
  }

  const std::vector<Complex> samples(cycle.samples.begin(), cycle.samples.end());
  const std::vector<Complex> partials = complex_fft(samples);
  std::vector<Complex> bins(synth::stored_wave_length / 2 + 1);
  std::copy_n(partials.begin() + 1, std::min((length - 1) / 2, bins.size() - 2), bins.begin() + 1);
  const std::vector<float> wave = inverse_real_fft(bins);
  const double peak = peak_level(wave);
  if (peak * synth::stored_wave_length / static_cast<double>(length) < 1e-5) {
    throw InputError("{}: the wave is silent; choose another", display_name(path));
  }

  synth::StoredWave stored{};
  std::ranges::copy(synth::stored_wave_magic, stored.magic);
  std::ranges::transform(wave, stored.samples, [&](float sample) {
    return static_cast<std::int16_t>(std::lround(32767 * sample / peak));
  });
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(&stored);
  return {bytes, bytes + sizeof stored};
}

}  // namespace fuelle
