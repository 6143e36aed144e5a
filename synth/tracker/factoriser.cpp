#include "fuelle/synth/tracker/factoriser.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include "fuelle/synth/dsp/float4.h"
#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace tracker {
namespace {

// A pitch with less than this share dies, and can be woken again.
constexpr float dying_share = 0.02F;
constexpr int woken_each_frame = 5;
// A frame is an attack if this much of it is new.
constexpr float attack_share = 0.12F;

std::size_t first_used_bin(const DictionaryHeader& header) {
  constexpr std::uint32_t semitones_below = 4;
  return (header.lowest_note - semitones_below - first_bin_note) * header.bins_per_semitone / 4 * 4;
}

// Adds `row`, moved up by each of -shifts / 2 to shifts / 2 bins, under those weights.
template <std::size_t shifts>
void add_shifted(const float* row, const float* weights, std::size_t first, std::size_t end,
                 float* model) {
  Float4 gains[shifts];
  for (std::size_t shift = 0; shift < shifts; ++shift) {
    gains[shift] = fill4(weights[shift]);
  }
#pragma GCC unroll 2
  for (std::size_t bin = first; bin < end; bin += 4) {
    Float4 terms[shifts];
#pragma GCC unroll 5
    for (std::size_t shift = 0; shift < shifts; ++shift) {
      terms[shift] = multiply4(gains[shift], load4(row + bin + shifts / 2 - shift));
    }
    // In pairs, so that few additions wait for another.
    Float4 sum = add4(load4(model + bin), terms[0]);
#pragma GCC unroll 2
    for (std::size_t shift = 1; shift + 1 < shifts; shift += 2) {
      sum = add4(sum, add4(terms[shift], terms[shift + 1]));
    }
    store4(model + bin, sum);
  }
}

// The dot product of `ratio` with each of those.
template <std::size_t shifts>
void correlate(const float* row, const float* ratio, std::size_t first, std::size_t end,
               float* results) {
  Float4 sums[shifts] = {};
#pragma GCC unroll 2
  for (std::size_t bin = first; bin < end; bin += 4) {
    const Float4 values = load4(ratio + bin);
#pragma GCC unroll 5
    for (std::size_t shift = 0; shift < shifts; ++shift) {
      sums[shift] = add4(sums[shift], multiply4(values, load4(row + bin + shifts / 2 - shift)));
    }
  }
#pragma GCC unroll 5
  for (std::size_t shift = 0; shift < shifts; ++shift) {
    results[shift] = sum4(sums[shift]);
  }
}

// Going half as far again as EM would takes it there in fewer iterations.
float overshot(float factor) {
  return factor * std::sqrt(factor);
}

// The floor keeps denormals away, and lets a weight grow back.
void normalise(float* weights, std::size_t count, float floor = 1e-6F) {
  const float sum = std::accumulate(weights, weights + count, 1e-30F);
  const float scale = (1 - floor * static_cast<float>(count)) / sum;
  for (float& weight : Span<float>(weights, count)) {
    weight = weight * scale + floor;
  }
}

}  // namespace

std::size_t Factoriser::memory_bytes(const DictionaryView& dictionary) {
  const DictionaryHeader& header = dictionary.header();
  return Arena::bytes_for<Template>(header.pitches() * note_stages * header.part_count) +
         (bump_count + 2) * Arena::bytes_for<float>(header.bins());
}

Factoriser::Factoriser(const DictionaryView& dictionary, Arena& arena)
    : dictionary_(dictionary),
      parts_(dictionary.header().part_count),
      shifts_(dictionary.header().bins_per_semitone),
      first_bin_(first_used_bin(dictionary.header())),
      bins_(dictionary.header().bins() - first_bin_),
      templates_(arena.make<Template>(dictionary.header().pitches() * note_stages * parts_)),
      bumps_(arena.make<float>(bump_count * bins_)),
      observed_(arena.make<float>(bins_)),
      ratio_(arena.make<float>(bins_)) {
  for (std::size_t index = 0; index < templates_.size(); ++index) {
    const std::size_t row = index % (note_stages * parts_);
    const float* bins = dictionary.row(row % parts_, index / (note_stages * parts_),
                                       row < parts_ ? NoteStage::sustain : NoteStage::attack) +
                        first_bin_;
    const auto zeros = static_cast<std::size_t>(
        std::find_if(bins, bins + bins_, [](float bin) { return bin > 0; }) - bins);
    templates_[index] = {bins, (zeros - std::min(zeros, shifts_ / 2)) / 4 * 4};
  }
  for (std::size_t index = 0; index < bump_count; ++index) {
    for (std::size_t bin = 0; bin < bins_; ++bin) {
      const float place =
          static_cast<float>(bin * (bump_count - 1)) / static_cast<float>(bins_ - 1);
      bumps_[index * bins_ + bin] = std::max(1 - std::abs(place - static_cast<float>(index)), 0.0F);
    }
    normalise(&bumps_[index * bins_], bins_, 0);
  }
}

void Factoriser::clear() {
  total_ = 0;
  rows_in_use_ = parts_;
  alive_count_ = 0;
  std::fill_n(noise_, bump_count, 0.0F);
}

std::size_t Factoriser::bump_edge(std::size_t index, int side) const {
  const int bin = (static_cast<int>(index) + side) * static_cast<int>(bins_ - 1) /
                      static_cast<int>(bump_count - 1) +
                  2 + 2 * side;
  return static_cast<std::size_t>(clamp(bin, 0, static_cast<int>(bins_))) / 4 * 4;
}

void Factoriser::drop_weaker_than(float share) {
  alive_count_ = static_cast<std::size_t>(
      std::remove_if(alive_, alive_ + alive_count_,
                     [=](const Activation& one) { return one.share < share; }) -
      alive_);
}

// What is new in a frame starts out as noise.
void Factoriser::carry_over(float kept) {
  for (float& share : noise_) {
    share = share * kept + (1.01F - kept) / bump_count;
  }
  for (Activation& activation : Span<Activation>(alive_, alive_count_)) {
    activation.share *= kept;
    std::fill(activation.rows + rows_in_use_, std::end(activation.rows), 0.0F);
    normalise(activation.shifts, shifts_, 0.02F);
    normalise(activation.rows, rows_in_use_, 0.02F);
  }
  drop_weaker_than(dying_share);
}

void Factoriser::begin(Span<const float> spectrum) {
  const float last_total = total_;
  const float* bins = &spectrum[first_bin_];
  total_ = std::accumulate(bins, bins + bins_, 0.0F);
  const float scale = 1 / (total_ + 1e-20F);
  std::transform(bins, bins + bins_, observed_.begin(), [=](float bin) { return bin * scale; });
  new_share_ = std::max(total_ - last_total, 0.0F) * scale;
  rows_in_use_ = new_share_ > attack_share ? note_stages * parts_ : parts_;
  carry_over(1 - new_share_);
}

void Factoriser::compare_with_model() {
  const auto add = shifts_ == 5 ? add_shifted<5> : (shifts_ == 3 ? add_shifted<3> : add_shifted<1>);
  std::fill(ratio_.begin(), ratio_.end(), 1e-7F);
  for (std::size_t index = 0; index < bump_count; ++index) {
    add_shifted<1>(bump(index), &noise_[index], bump_edge(index, -1), bump_edge(index, 1),
                   ratio_.data());
  }
  for (const Activation& activation : alive()) {
    for (std::size_t row = 0; row < rows_in_use_; ++row) {
      // An attack is too blunt to show its tuning, so it is not shifted.
      const bool is_shifted = row < parts_;
      float weights[max_shifts];
      for (std::size_t shift = 0; shift < shifts_; ++shift) {
        weights[shift] =
            activation.share * activation.rows[row] * (is_shifted ? activation.shifts[shift] : 1);
      }
      const Template& shape = template_of(activation.pitch, row);
      (is_shifted ? add : add_shifted<1>)(shape.bins, weights, shape.first, bins_, ratio_.data());
    }
  }
  for (std::size_t bin = 0; bin < bins_; bin += 4) {
    store4(&ratio_[bin], divide4(load4(&observed_[bin]), load4(&ratio_[bin])));
  }
}

void Factoriser::wake(std::size_t pitch, std::size_t row) {
  const auto weaker = [](const Activation& one, const Activation& other) {
    return one.share < other.share;
  };
  Activation& activation = alive_count_ < most_alive
                               ? alive_[alive_count_++]
                               : *std::min_element(alive_, alive_ + most_alive, weaker);
  activation = {pitch, 0.05F + 0.1F * new_share_, {}, {}};
  activation.shifts[shifts_ / 2] = 1;
  normalise(activation.shifts, shifts_, 0.15F);
  activation.rows[row] = 1;
  normalise(activation.rows, rows_in_use_, 0.5F / static_cast<float>(rows_in_use_));
}

// Those that EM would make grow the fastest.
void Factoriser::wake_pitches() {
  compare_with_model();
  const std::size_t pitches = dictionary_.header().pitches();
  float growth[max_tracked_pitches] = {};
  std::size_t best_rows[max_tracked_pitches] = {};
  for (std::size_t pitch = 0; pitch < pitches; ++pitch) {
    for (std::size_t row = 0; row < rows_in_use_; ++row) {
      float factor = 0;
      correlate<1>(template_of(pitch, row).bins, ratio_.data(), template_of(pitch, row).first,
                   bins_, &factor);
      best_rows[pitch] = factor > growth[pitch] ? row : best_rows[pitch];
      growth[pitch] = std::max(growth[pitch], factor);
    }
  }
  for (const Activation& activation : alive()) {
    growth[activation.pitch] = 0;
  }
  for (int count = 0; count < woken_each_frame; ++count) {
    const auto pitch =
        static_cast<std::size_t>(std::max_element(growth, growth + pitches) - growth);
    if (growth[pitch] > 1) {
      wake(pitch, best_rows[pitch]);
    }
    growth[pitch] = 0;
  }
}

void Factoriser::update(Activation& activation, float part_sparsity) const {
  const auto correlate_row =
      shifts_ == 5 ? correlate<5> : (shifts_ == 3 ? correlate<3> : correlate<1>);
  float by_shift[max_shifts] = {};
  float by_pitch = 0;
  for (std::size_t row = 0; row < rows_in_use_; ++row) {
    float factors[max_shifts];
    const Template& shape = template_of(activation.pitch, row);
    (row < parts_ ? correlate_row : correlate<1>)(shape.bins, ratio_.data(), shape.first, bins_,
                                                  factors);
    if (row >= parts_) {
      std::fill(factors + 1, factors + shifts_, factors[0]);
    }
    float by_row = 0;
    for (std::size_t shift = 0; shift < shifts_; ++shift) {
      by_row += activation.shifts[shift] * factors[shift];
      by_shift[shift] += activation.rows[row] * factors[shift];
    }
    by_pitch += activation.rows[row] * by_row;
    activation.rows[row] *=
        overshot(by_row) * (parts_ > 1 ? std::pow(activation.rows[row], part_sparsity) : 1);
  }
  for (std::size_t shift = 0; shift < shifts_; ++shift) {
    activation.shifts[shift] *= overshot(by_shift[shift]);
  }
  normalise(activation.shifts, shifts_);
  normalise(activation.rows, rows_in_use_);
  activation.share = activation.share * overshot(by_pitch) + 1e-9F;
}

void Factoriser::iterate(const Settings& settings) {
  compare_with_model();
  float noise = 0;
  for (std::size_t index = 0; index < bump_count; ++index) {
    float factor = 0;
    correlate<1>(bump(index), ratio_.data(), bump_edge(index, -1), bump_edge(index, 1), &factor);
    noise_[index] = noise_[index] * overshot(factor) + 1e-9F;
    noise += noise_[index];
  }

  // The blunt spectrum of an attack fits many pitches a little, so it needs more help to choose.
  const float sparsity = settings[Setting::sparsity] + (is_attack() ? 0.06F : 0);
  float pitched = 0;
  float sharpened = 1e-30F;
  for (Activation& activation : Span<Activation>(alive_, alive_count_)) {
    update(activation, settings[Setting::part_sparsity]);
    pitched += activation.share;
    activation.share = std::pow(activation.share, 1 + sparsity);
    sharpened += activation.share;
  }
  for (Activation& activation : Span<Activation>(alive_, alive_count_)) {
    activation.share *= pitched / sharpened / (pitched + noise);
  }
  for (float& share : noise_) {
    share /= pitched + noise;
  }
  drop_weaker_than(dying_share / 3);
}

float Factoriser::noise_share() const {
  return std::accumulate(noise_, noise_ + bump_count, 0.0F);
}

std::size_t Factoriser::likeliest_part(const Activation& activation) const {
  return static_cast<std::size_t>(
             std::max_element(activation.rows, activation.rows + rows_in_use_) - activation.rows) %
         parts_;
}

float Factoriser::cents(const Activation& activation) const {
  const float middle = static_cast<float>(shifts_ - 1) / 2;
  float bins = 0;
  for (std::size_t shift = 0; shift < shifts_; ++shift) {
    bins += activation.shifts[shift] * (static_cast<float>(shift) - middle);
  }
  return dictionary_.record(likeliest_part(activation), activation.pitch).cents +
         100 * bins / static_cast<float>(shifts_);
}

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
