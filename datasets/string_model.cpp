#include "fuelle/datasets/string_model.h"

#include <complex>
#include <set>

#include "fuelle/analysis/base/interrupt.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/tracker/train.h"
#include "fuelle/synth/dsp/random.h"

namespace fuelle {
namespace {

void add_pluck(const ScoreNote& note, synth::Random& random, Sound& sound) {
  constexpr double stiffness = 2e-5;
  constexpr double damping_s = 0.012;
  const double place = random.between(0.13F, 0.19F);
  const double hz = hz_from_note(note.number) * ratio_from_cents<double>(random.between(-4, 4));
  const double level = 0.1 * note.velocity / 127;
  const std::size_t first = sound.view().frame_at(note.span.start_s);
  const std::size_t damped = sound.view().frame_at(note.span.end_s);
  const std::size_t end = sound.view().frame_at(note.span.end_s + 8 * damping_s);

  for (int number = 1; number * hz < std::min(7000.0, 0.4 * sound.rate_hz); ++number) {
    const double partial_hz = number * hz * std::sqrt(1 + stiffness * square(number));
    const double decay_per_s = 0.8 + partial_hz / 700;
    std::complex<double> turn =
        std::exp(std::complex(-decay_per_s, two_pi * partial_hz) / sound.rate_hz);
    std::complex<double> swing =
        level * std::sin(pi * number * place) / std::sin(pi * place) / std::pow(number, 1.5);
    for (std::size_t frame = first; frame < end; ++frame) {
      turn *= frame == damped ? std::exp(-1 / (damping_s * sound.rate_hz)) : 1;
      swing *= turn;
      sound.samples[frame] += static_cast<float>(swing.imag());
    }
  }

  double scrape = level / 5;
  for (std::size_t frame = first; frame < sound.view().frame_at(note.span.start_s + 0.015);
       ++frame) {
    scrape *= std::exp(-1 / (0.002 * sound.rate_hz));
    sound.samples[frame] += static_cast<float>(scrape * random.bipolar());
  }
}

}  // namespace

Sound pluck_score(const Score& score, double rate_hz, std::uint32_t seed) {
  constexpr double tail_s = 0.2;
  Sound sound{std::vector<float>(static_cast<std::size_t>((score.seconds + tail_s) * rate_hz)),
              rate_hz};
  synth::Random random(seed);
  for (const ScoreNote& note : score.notes()) {
    stop_if_requested();
    add_pluck(note, random, sound);
  }
  return sound;
}

Score random_chords(int count, int lowest, int highest, double chord_s, std::uint32_t seed) {
  synth::Random random(seed, 1);
  const int range = highest - lowest + 1;
  Score score;
  for (int chord = 0; chord < count; ++chord) {
    std::set<int> notes;
    while (std::ssize(notes) < std::min(chord % 4 + 1, range)) {
      notes.insert(lowest + static_cast<int>(random.bits() % static_cast<std::uint32_t>(range)));
    }
    const double start_s = (chord + 0.5 + random.between(0, 0.05F)) * chord_s;
    for (const int note : notes) {
      score.add(ScoreNote{
          {start_s, start_s + 0.75 * chord_s}, 0, note, static_cast<int>(random.between(80, 120))});
    }
  }
  return score;
}

Sound demo_guitar_take() {
  Score score;
  for (int note = 40; note <= 88; note += 3) {
    score.add(ScoreNote{{score.seconds + 0.2, score.seconds + 1}, 0, note, 100});
  }
  return pluck_score(score, 44100);
}

const Bytes& demo_dictionary() {
  static const Bytes bytes = encode_dictionary(
      train_dictionary(demo_guitar_take(), {.part = "synthetic strings", .highest_note = 108}));
  return bytes;
}

}  // namespace fuelle
