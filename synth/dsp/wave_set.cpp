#include "fuelle/synth/dsp/wave_set.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/fft.h"
#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/dsp/stored_wave.h"

namespace fuelle {
namespace synth {
namespace {

constexpr int version_length_log2 = 11;
constexpr std::size_t version_length = std::size_t{1} << version_length_log2;
// Each version has half the partials of the last, down to one. Then comes the sine.
constexpr std::size_t most_partials = 256;
constexpr std::size_t version_count = 9;
constexpr std::size_t version_stride = version_length + 1;

struct WavePartials {
  float real[most_partials + 1];
  float imaginary[most_partials + 1];
};

void finish_transform(Fft& fft) {
  while (fft.pass()) {
  }
}

WavePartials partials_of(Span<const std::uint8_t> stored, Fft& fft) {
  fft.begin(stored_wave_length);
  for (std::size_t index = 0; !stored.empty() && index < stored_wave_length; ++index) {
    fft.add(index, stored_wave_sample(stored, index));
  }
  finish_transform(fft);
  WavePartials partials = {};
  for (std::size_t number = 1; number <= most_partials; ++number) {
    const auto n = static_cast<float>(number);
    partials.real[number] = fft.real()[number];
    partials.imaginary[number] =
        stored.empty() ? -1 / (n * std::sqrt(n)) : -fft.imaginary()[number];
  }
  return partials;
}

}  // namespace

std::size_t WaveSet::memory_bytes() {
  return Fft::memory_bytes(stored_wave_length) +
         Arena::bytes_for<float>((version_count + 1) * version_stride);
}

WaveSet::WaveSet(Span<const std::uint8_t> stored, Arena& arena)
    : samples_(arena.make<float>((version_count + 1) * version_stride)) {
  Fft fft(stored_wave_length, arena);
  const WavePartials partials = partials_of(stored, fft);
  float peak = 1e-20F;
  for (std::size_t version = 0; version < version_count; ++version) {
    fft.begin(version_length);
    for (std::size_t number = 1; number <= most_partials >> version; ++number) {
      fft.add(number, partials.real[number], partials.imaginary[number]);
    }
    finish_transform(fft);
    for (std::size_t index = 0; index < version_stride; ++index) {
      samples_[version * version_stride + index] = fft.real()[index % version_length];
      peak = std::max(peak, std::abs(fft.real()[index % version_length]));
    }
  }
  for (float& sample : samples_) {
    sample /= peak;
  }
  // In step with the wave's own fundamental, or the two would cancel when they are mixed.
  const float phase_rad = std::atan2(partials.imaginary[1], partials.real[1]);
  for (std::size_t index = 0; index < version_stride; ++index) {
    samples_[version_count * version_stride + index] = std::cos(
        static_cast<float>(two_pi / version_length) * static_cast<float>(index) + phase_rad);
  }
}

// The brighter of the two that a fraction lies between is just under the Nyquist frequency.
float WaveSet::version_for(float cycles) {
  return clamp(std::log2(4 * most_partials * cycles + 1e-6F), 0.0F, version_count - 1.0F);
}

float WaveSet::read_version(std::uint32_t phase, std::size_t version) const {
  const float* pair = &samples_[version * version_stride + (phase >> (32 - version_length_log2))];
  return mix(pair[0], pair[1], static_cast<float>(phase << version_length_log2) / 4294967296.0F);
}

float WaveSet::read(std::uint32_t phase, float version, float brightness) const {
  const auto brighter = static_cast<std::size_t>(version);
  const float whole = mix(read_version(phase, brighter), read_version(phase, brighter + 1),
                          version - static_cast<float>(brighter));
  return mix(read_version(phase, version_count), whole, brightness);
}

}  // namespace synth
}  // namespace fuelle
