// Shift-invariant PLCA of one frame (Schramm, Visi, Brasil and Johann, 2018), by EM:
//
//   P(bin) = sum of P(pitch) P(shift | pitch) P(row | pitch) P(bin | pitch, shift, row) + noise
//
// A row is a part at a stage of its note. Each frame starts from the last one's answer, and only a
// few pitches are alive at once. Smooth bumps take up noise, which pitches would have to otherwise.
#pragma once

#include "fuelle/synth/arena.h"
#include "fuelle/synth/tracker/dictionary.h"
#include "fuelle/synth/tracker/settings.h"

namespace fuelle {
namespace synth {
namespace tracker {

constexpr std::size_t max_shifts = 5;
constexpr std::size_t max_rows = note_stages * max_dictionary_parts;

struct Activation {
  std::size_t pitch;
  // P(pitch).
  float share;
  float shifts[max_shifts];
  // The parts' sustains, then their attacks.
  float rows[max_rows];
};

// Every call but the constructor is real-time safe.
class Factoriser {
 public:
  static constexpr std::size_t most_alive = 16;

  static std::size_t memory_bytes(const DictionaryView& dictionary);

  Factoriser() = default;
  Factoriser(const DictionaryView& dictionary, Arena& arena);

  void clear();
  // For each frame: these two once, and then the third any number of times.
  void begin(Span<const float> spectrum);
  void wake_pitches();
  void iterate(const Settings& settings);

  // P(t), in the spectrum's units.
  float total() const { return total_; }
  // Whether that has just grown.
  bool is_attack() const { return rows_in_use_ > parts_; }
  float noise_share() const;
  Span<const Activation> alive() const { return {alive_, alive_count_}; }
  // From equal temperament.
  float cents(const Activation& activation) const;
  std::size_t likeliest_part(const Activation& activation) const;

 private:
  static constexpr std::size_t bump_count = 8;

  struct Template {
    // Both start at the first bin that is used.
    const float* bins;
    // Those before it are zero. It is a multiple of 4.
    std::size_t first;
  };

  const Template& template_of(std::size_t pitch, std::size_t row) const {
    return templates_[pitch * note_stages * parts_ + row];
  }
  const float* bump(std::size_t index) const { return &bumps_[index * bins_]; }
  // Where it starts, for a `side` of -1, or ends. It is a multiple of 4.
  std::size_t bump_edge(std::size_t index, int side) const;
  void drop_weaker_than(float share);
  void carry_over(float kept);
  void compare_with_model();
  void wake(std::size_t pitch, std::size_t row);
  void update(Activation& activation, float part_sparsity) const;

  DictionaryView dictionary_;
  std::size_t parts_ = 0;
  std::size_t shifts_ = 0;
  std::size_t first_bin_ = 0;
  std::size_t bins_ = 0;
  Span<Template> templates_;
  Span<float> bumps_;
  Span<float> observed_;
  // The model, and then the observation over it.
  Span<float> ratio_;

  float total_ = 0;
  float new_share_ = 0;
  std::size_t rows_in_use_ = 0;
  float noise_[bump_count] = {};
  Activation alive_[most_alive] = {};
  std::size_t alive_count_ = 0;
};

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
