// What holds for every engine.

#include "support/engines.h"

#include <cfenv>

#include "fuelle/synth/dsp/random.h"
#include "support/banks.h"
#include "support/guitar.h"
#include "support/testing.h"

namespace {
thread_local std::size_t allocation_count = 0;
}  // namespace

// The sanitizers have their own.
#if !defined(FUELLE_SANITIZED)
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-*): the C library names them.
extern "C" void* __libc_malloc(std::size_t bytes);
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-*)
extern "C" void* malloc(std::size_t __size) noexcept {
  ++allocation_count;
  return __libc_malloc(__size);
}
#endif

namespace fuelle {
namespace {

class EveryEngine : public testing::TestWithParam<const synth::EngineType*> {
 protected:
  EveryEngine() : patch{GetParam()} {
    if (patch.engine->has(synth::uses_dictionary) || patch.needs_data()) {
      patch.data = std::make_shared<const Bytes>(patch.engine->has(synth::uses_dictionary)
                                                     ? guitar_dictionary()
                                                     : encode_bank(plain_bank()));
    }
    input.resize(rounds * round_frames);
  }

  // Random MIDI and parameters between rounds, which are cut into blocks of that size.
  void play_storm(synth::Engine& engine, std::uint32_t block_frames,
                  std::vector<float>& output) const {
    synth::Random random(7);
    for (std::size_t first = 0; first < input.size(); first += round_frames) {
      const auto bits = [&] { return static_cast<int>(random.bits() % 128); };
      engine.handle(synth::note_on(bits() % 3, bits(), bits()));
      engine.handle(synth::channel_message(static_cast<MidiKind>(0x80 + bits() % 7 * 16), bits(),
                                           bits(), bits()));
      if (const auto& rows = patch.engine->parameters; !rows.empty()) {
        const std::size_t row = random.bits() % rows.size();
        const float value = bits() < 8 ? NAN : random.between(-0.2F, 1.2F);
        engine.set_parameter(row, synth::mix(rows[row].minimum, rows[row].maximum, value));
      }
      for (std::size_t done = first; done < first + round_frames; done += block_frames) {
        const auto frames = static_cast<std::uint32_t>(
            std::min<std::size_t>(block_frames, first + round_frames - done));
        engine.render({&input[done], &output[done], &output[input.size() + done], frames});
      }
    }
  }

  std::vector<float> stormed(std::uint32_t block_frames, double rate_hz = 48000) const {
    std::vector<float> output(2 * input.size());
    Renderer renderer(patch, rate_hz);
    play_storm(renderer.start(), block_frames, output);
    return output;
  }

  static constexpr std::size_t rounds = 200;
  static constexpr std::size_t round_frames = 301;
  Patch patch;
  std::vector<float> input = guitar_chords();
};

TEST_P(EveryEngine, GivesTheSameBitsInAnyBlockSize) {
  const std::vector<float> whole = stormed(round_frames);
  EXPECT_GT(peak_level(whole), 1e-3);
  EXPECT_TRUE(stormed(1) == whole);
  EXPECT_TRUE(stormed(37) == whole);
}

TEST_P(EveryEngine, StartsAfreshAtAReset) {
  std::vector<float> output(2 * input.size());
  Renderer renderer(patch, 48000);
  play_storm(renderer.start(), 64, output);
  play_storm(renderer.start(), 64, output);
  EXPECT_TRUE(output == stormed(64));
}

TEST_P(EveryEngine, StaysFiniteWithAParameterABitOverItsMinimum) {
  std::vector<float> output(2 * round_frames);
  Renderer renderer(patch, 48000);
  for (std::size_t row = 0; row < patch.engine->parameters.size(); ++row) {
    synth::Engine& engine = renderer.start();
    engine.set_parameter(row, std::nextafter(patch.engine->parameters[row].minimum, HUGE_VALF));
    for (const int note : {60, 67}) {
      engine.handle(synth::note_on(0, note, 100));
      engine.render({input.data(), output.data(), &output[round_frames], round_frames});
      EXPECT_TRUE(std::isfinite(mean_power(output))) << patch.engine->parameters[row].name;
    }
  }
}

TEST_P(EveryEngine, StaysFiniteAtAnyRateWhateverComesIn) {
  input[1000] = NAN;
  input[2000] = INFINITY;
  input[3000] = -3e38F;
  for (const double rate_hz : {8000.0, 44100.0, 384000.0}) {
    EXPECT_TRUE(std::ranges::all_of(stormed(64, rate_hz), [](float sample) {
      return std::isfinite(sample);
    })) << rate_hz;
  }
}

TEST_P(EveryEngine, AllocatesNothingWhileItPlays) {
  const std::size_t at_first = allocation_count;
  std::vector<float> output(2 * input.size());
  Renderer renderer(patch, 48000);
  const std::size_t before = allocation_count;
  if (before == at_first) {
    GTEST_SKIP() << "this build does not count allocations";
  }
  play_storm(renderer.start(), 64, output);
  EXPECT_EQ(allocation_count, before);
}

// What is slow on many processors is a result too small for a normal float, which sets this flag.
TEST_P(EveryEngine, MakesNoDenormalsOnceItsSoundHasDiedAway) {
  Renderer renderer(patch, 48000);
  synth::Engine& engine = renderer.start();
  std::vector<float> output(input.size());
  const auto play = [&] {
    engine.render(
        {input.data(), output.data(), output.data(), static_cast<std::uint32_t>(input.size())});
  };
  engine.handle(synth::note_on(0, 60, 100));
  engine.handle(synth::pitch_bend(0, 0.3));
  play();
  engine.handle(synth::note_off(0, 60));
  std::ranges::fill(input, 1e-40F);
  play();
  std::feclearexcept(FE_UNDERFLOW);
  for (int repeat = 0; repeat < 8; ++repeat) {
    play();
  }
  EXPECT_EQ(std::fetestexcept(FE_UNDERFLOW), 0);
}

INSTANTIATE_TEST_SUITE_P(, EveryEngine,
                         testing::ValuesIn(synth::engine_types().begin(),
                                           synth::engine_types().end()),
                         [](const auto& row) { return row.param->name; });

}  // namespace
}  // namespace fuelle
