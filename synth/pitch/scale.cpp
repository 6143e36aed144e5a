#include "fuelle/synth/pitch/scale.h"

#include <algorithm>
#include <cmath>

namespace fuelle {
namespace synth {
namespace pitch {
namespace {

template <std::size_t count>
struct EqualSteps {
  constexpr explicit EqualSteps(float period) {
    for (std::size_t index = 0; index < count; ++index) {
      steps[index] = period * static_cast<float>(index + 1) / count;
    }
  }

  float steps[count] = {};
};

constexpr float tritave = 19.01955F;

constexpr EqualSteps<12> chromatic(12);
constexpr float major_steps[] = {2, 4, 5, 7, 9, 11, 12};
constexpr float minor_steps[] = {2, 3, 5, 7, 8, 10, 12};
constexpr float harmonic_minor[] = {2, 3, 5, 7, 8, 11, 12};
constexpr float dorian[] = {2, 3, 5, 7, 9, 10, 12};
constexpr float pentatonic[] = {2, 4, 7, 9, 12};
constexpr float blues[] = {3, 5, 6, 7, 10, 12};
constexpr EqualSteps<6> whole_tone(12);
// 16/15, 9/8, 6/5, 5/4, 4/3, 45/32, 3/2, 8/5, 5/3, 9/5, 15/8.
constexpr float just[] = {1.11731F, 2.03910F, 3.15641F, 3.86314F,  4.98045F,  5.90224F,
                          7.01955F, 8.13686F, 8.84359F, 10.17596F, 10.88269F, 12};
// Both from E flat to G sharp.
constexpr float pythagorean[] = {1.13685F, 2.03910F, 2.94135F, 4.07820F, 4.98045F,  6.11730F,
                                 7.01955F, 8.15640F, 9.05865F, 9.96090F, 11.09775F, 12};
constexpr float meantone[] = {0.76049F, 1.93157F, 3.10265F, 3.86314F,  5.03422F,  5.79471F,
                              6.96578F, 7.72627F, 8.89735F, 10.06843F, 10.82892F, 12};
constexpr float rast[] = {2, 3.5F, 5, 7, 9, 10.5F, 12};
constexpr EqualSteps<5> five_equal(12);
constexpr EqualSteps<19> nineteen_equal(12);
constexpr EqualSteps<24> quarter_tones(12);
constexpr EqualSteps<31> thirty_one_equal(12);
constexpr EqualSteps<13> bohlen_pierce(tritave);
constexpr float carlos_alpha[] = {0.78F};

}  // namespace

constexpr const char* scale_names[built_in_scale_count] = {
    "chromatic", "major",      "minor",    "harmonic_minor", "dorian",        "pentatonic",
    "blues",     "whole_tone", "just",     "pythagorean",    "meantone",      "rast",
    "5_equal",   "19_equal",   "24_equal", "31_equal",       "bohlen_pierce", "carlos_alpha"};

Span<const float> built_in_steps(std::size_t index) {
  static constexpr Span<const float> all[built_in_scale_count] = {chromatic.steps,
                                                                  major_steps,
                                                                  minor_steps,
                                                                  harmonic_minor,
                                                                  dorian,
                                                                  pentatonic,
                                                                  blues,
                                                                  whole_tone.steps,
                                                                  just,
                                                                  pythagorean,
                                                                  meantone,
                                                                  rast,
                                                                  five_equal.steps,
                                                                  nineteen_equal.steps,
                                                                  quarter_tones.steps,
                                                                  thirty_one_equal.steps,
                                                                  bohlen_pierce.steps,
                                                                  carlos_alpha};
  return all[index];
}

float Scale::pitch_of(int degree) const {
  const auto count = static_cast<int>(steps.size());
  const int within = (degree % count + count) % count;
  const int periods = (degree - within) / count;
  return root + static_cast<float>(periods) * steps.back() +
         (within > 0 ? steps[static_cast<std::size_t>(within - 1)] : 0);
}

int Scale::degree_below(float pitch) const {
  const float periods = std::floor((pitch - root) / steps.back());
  const float within = pitch - root - periods * steps.back();
  const int degree =
      static_cast<int>(periods) * static_cast<int>(steps.size()) +
      static_cast<int>(std::upper_bound(steps.begin(), steps.end(), within) - steps.begin());
  // Rounding may have put a pitch that is on a degree to either side of it.
  return degree + (pitch_of(degree + 1) <= pitch ? 1 : 0) - (pitch_of(degree) > pitch ? 1 : 0);
}

int Scale::nearest_degree(float pitch) const {
  const int below = degree_below(pitch);
  return pitch - pitch_of(below) <= pitch_of(below + 1) - pitch ? below : below + 1;
}

}  // namespace pitch
}  // namespace synth
}  // namespace fuelle
