#include "fuelle/synth/tracker/spectrum.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/tracker/dictionary.h"

namespace fuelle {
namespace synth {
namespace tracker {
namespace {

constexpr std::size_t transform_size = 1024;
constexpr float highest_decimated_hz = 12100;
constexpr std::size_t taps_per_phase = 12;
constexpr std::size_t most_taps = 32 * taps_per_phase;
constexpr float window_s = 0.085F;
// Shorter would hear a note sooner, and let low partials leak further.
constexpr float window_edge_s = 0.0116F;
constexpr float quarter_turn = static_cast<float>(pi / 2);

constexpr std::size_t bin_count(std::size_t bins_per_semitone) {
  return bins_per_semitone * (end_bin_note - first_bin_note);
}

}  // namespace

std::size_t ConstantQ::memory_bytes(std::size_t bins_per_semitone) {
  return Arena::bytes_for<float>(most_taps) + Arena::bytes_for<float>(2 * most_taps) +
         4 * Arena::bytes_for<float>(transform_size) + Fft::memory_bytes(transform_size) +
         2 * Arena::bytes_for<float>(bin_count(bins_per_semitone));
}

float ConstantQ::emphasis(float note) {
  // 3 dB an octave, up to F#6.
  return std::pow(1 + std::exp2((90 - note) / 6), -0.25F);
}

ConstantQ::ConstantQ(float rate_hz, std::size_t bins_per_semitone, Arena& arena)
    : decimation_(static_cast<std::uint32_t>(std::ceil(rate_hz / highest_decimated_hz))),
      decimated_hz_(rate_hz / static_cast<float>(decimation_)),
      bins_per_semitone_(static_cast<float>(bins_per_semitone)),
      lowpass_(arena.make<float>(decimation_ * taps_per_phase)),
      recent_(arena.make<float>(2 * lowpass_.size())),
      window_(arena.make<float>(
          std::min(static_cast<std::size_t>(window_s * decimated_hz_), transform_size))),
      history_(arena.make<float>(transform_size)),
      fft_(transform_size, arena),
      last_real_(arena.make<float>(transform_size / 2)),
      last_imaginary_(arena.make<float>(transform_size / 2)),
      emphases_(arena.make<float>(bin_count(bins_per_semitone))),
      bins_(arena.make<float>(bin_count(bins_per_semitone))) {
  for (std::size_t tap = 0; tap < lowpass_.size(); ++tap) {
    const float place = (static_cast<float>(tap) + 0.5F) / static_cast<float>(lowpass_.size());
    const float angle = 2 * quarter_turn * taps_per_phase * (place - 0.5F);
    lowpass_[tap] = square(std::sin(2 * quarter_turn * place)) * std::sin(angle) / angle /
                    static_cast<float>(decimation_);
  }
  const float edge = window_edge_s * decimated_hz_;
  const float tail = static_cast<float>(window_.size()) - edge;
  for (std::size_t index = 0; index < window_.size(); ++index) {
    const float place = static_cast<float>(index) + 0.5F;
    const float rising = std::sin(quarter_turn * place / tail);
    window_[index] = place < tail ? rising * square(rising)
                                  : square(std::cos(quarter_turn * (place - tail) / edge));
  }
  for (std::size_t bin = 0; bin < emphases_.size(); ++bin) {
    emphases_[bin] = emphasis(first_bin_note + static_cast<float>(bin) / bins_per_semitone_);
  }
  clear();
}

void ConstantQ::clear() {
  for (const Span<float> values : {recent_, history_, last_real_, last_imaginary_, bins_}) {
    std::fill(values.begin(), values.end(), 0.0F);
  }
  frames_into_hop_ = 0;
  frames_to_decimate_ = decimation_;
}

void ConstantQ::decimate() {
  const float* samples = &recent_[recent_position_];
  float sum = 0;
  for (const float tap : lowpass_) {
    sum += tap * *samples++;
  }
  history_[history_position_++ % transform_size] = sum;
}

bool ConstantQ::push(float sample) {
  recent_[recent_position_] = sample;
  recent_[recent_position_ + lowpass_.size()] = sample;
  recent_position_ = recent_position_ + 1 < lowpass_.size() ? recent_position_ + 1 : 0;
  if (--frames_to_decimate_ == 0) {
    frames_to_decimate_ = decimation_;
    decimate();
  }
  frames_into_hop_ = frames_into_hop_ + 1 < hop_frames() ? frames_into_hop_ + 1 : 0;
  return frames_into_hop_ == 0;
}

void ConstantQ::spread(float hz, float power) {
  // In bins: wide enough for a note between two shifts, and at low pitches for the reading's error.
  const float width = std::max(bins_per_semitone_ * std::max(0.44F, 52 / hz), 1.2F);
  const float centre = (69 - first_bin_note + 12 * std::log2(hz / 440)) * bins_per_semitone_;
  const float height = power / (width * square(width));
  const int end = std::min(static_cast<int>(centre + width) + 1, static_cast<int>(bins_.size()));
  for (int bin = std::max(static_cast<int>(centre - width) + 1, 0); bin < end; ++bin) {
    bins_[static_cast<std::size_t>(bin)] +=
        height * square(width - std::abs(static_cast<float>(bin) - centre));
  }
}

void ConstantQ::reassign(std::size_t first, std::size_t end) {
  constexpr float lowest_hz = 30;
  // A bin's own frequency turns it by this many turns a hop, times its number.
  constexpr float turns_per_bin = static_cast<float>(decimated_hop) / transform_size;
  for (std::size_t bin = first; bin < end; ++bin) {
    const float real = fft_.real()[bin];
    const float imaginary = -fft_.imaginary()[bin];
    const float last_real = last_real_[bin];
    const float last_imaginary = last_imaginary_[bin];
    last_real_[bin] = real;
    last_imaginary_[bin] = imaginary;
    const float power = square(real) + square(imaginary);
    if (power < 1e-20F) {
      continue;
    }

    const float turned = std::atan2(imaginary * last_real - real * last_imaginary,
                                    real * last_real + imaginary * last_imaginary) /
                         (4 * quarter_turn);
    const float own = static_cast<float>(bin) * turns_per_bin;
    const float turns = turned + static_cast<float>(static_cast<int>(own - turned + 1.5F) - 1);
    const float hz = turns * decimated_hz_ / decimated_hop;
    // What is fading fast has ended, and lingers only in the window.
    const float kept =
        std::max(power / std::max(square(last_real) + square(last_imaginary), power), 0.01F);
    if (hz > lowest_hz) {
      spread(hz, power * square(square(kept)));
    }
  }
}

void ConstantQ::step(int number) {
  constexpr std::size_t first_bin = 3;
  constexpr std::size_t end_bin = transform_size * 15 / 32;
  if (number == 0) {
    fft_.begin(transform_size);
    for (std::size_t index = 0; index < window_.size(); ++index) {
      fft_.add(index, window_[index] *
                          history_[(history_position_ - window_.size() + index) % transform_size]);
    }
    std::fill(bins_.begin(), bins_.end(), 0.0F);
  } else if (number <= 2) {
    for (int pass = 0; pass < 5; ++pass) {
      fft_.pass();
    }
  } else if (number == 3) {
    reassign(first_bin, end_bin / 2);
  } else if (number == 4) {
    reassign(end_bin / 2, end_bin);
  } else {
    for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
      bins_[bin] = bins_[bin] > 0 ? emphases_[bin] * std::pow(bins_[bin], compression / 2) : 0;
    }
  }
}

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
