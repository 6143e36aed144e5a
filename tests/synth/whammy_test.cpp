#include <gtest/gtest.h>

#include "fuelle/analysis/base/units.h"
#include "fuelle/firmware/sensor_packets.h"
#include "fuelle/synth/dsp/random.h"
#include "fuelle/synth/whammy/bar.h"
#include "fuelle/synth/whammy/shifter.h"
#include "support/engines.h"
#include "support/signals.h"

namespace fuelle {
namespace {

constexpr std::size_t whammy_rest_frames = 96;

Sound plain_tone(double hz, double seconds, const std::vector<double>& amplitudes = sawtooth(30)) {
  Sound sound = silence(seconds);
  add_tone(sound, {0, seconds}, hz, amplitudes);
  return sound;
}

Sound bent(BareEngine& whammy, SoundView input) {
  return mean_of_channels(whammy.process(input));
}

// The power that the partials of `hz` leave unexplained.
double residue_db(SoundView sound, double hz, int partials) {
  std::vector<double> rest(sound.samples.begin(), sound.samples.end());
  for (int number = 1; number <= partials; ++number) {
    const std::complex<double> phasor = phasor_of(sound, number * hz);
    for (std::size_t frame = 0; frame < rest.size(); ++frame) {
      rest[frame] -= (phasor * std::polar(1.0, two_pi * number * hz * static_cast<double>(frame) /
                                                   sound.rate_hz))
                         .real();
    }
  }
  return level_db(Sound{{rest.begin(), rest.end()}, sound.rate_hz}) - level_db(sound);
}

void expect_untouched(SoundView output, SoundView input, std::size_t from) {
  for (std::size_t frame = std::max(from, whammy_rest_frames); frame < input.samples.size();
       ++frame) {
    ASSERT_EQ(output.samples[frame], input.samples[frame - whammy_rest_frames]) << frame;
  }
}

TEST(Whammy, AtRestGivesItsInputBitForBitAndGetsBackThereAfterABend) {
  Sound input = plain_tone(110, 0.4);
  add_noise(input, -40);
  for (const char* shifter : {"hop", "crossfade"}) {
    BareEngine whammy("whammy");
    whammy.set("shifter", shifter).set("dissonance", "on");
    expect_untouched(bent(whammy, input), input, 0);
    whammy.send(synth::pitch_bend(0, -0.7));
    bent(whammy, input);
    whammy.send(synth::pitch_bend(0, 0));
    expect_untouched(bent(whammy, input), input, input.view().frame_at(0.2));
  }
}

TEST(Whammy, ShiftsTonesCleanlyUpToAnOctaveAndABassToo) {
  for (const auto& [note, semitones] :
       {std::pair(40, -2.0F), {40, 2}, {57, -12}, {47, 12}, {81, 0.3F}, {28, -1}}) {
    BareEngine whammy("whammy");
    whammy.set("semitones", semitones).set("lowest_note", note < 40 ? 28 : 40);
    const Sound output = bent(whammy, plain_tone(hz_from_note(note), 0.8, sawtooth(10)));
    const SoundView steady = output.view().during({0.2, 0.75});
    const double wanted_hz = hz_from_note(note + static_cast<double>(semitones));
    const double hz = pitch_near(steady, wanted_hz);
    EXPECT_NEAR(cents_between(wanted_hz, hz), 0, 0.2) << note;
    EXPECT_LT(residue_db(steady, hz, 10), -55) << note << ", " << semitones;
  }
}

TEST(Whammy, NeverLagsByMoreThan20MillisecondsHoweverTheBarMoves) {
  std::vector<std::uint8_t> memory(synth::whammy::PitchShifter::memory_bytes(48000));
  synth::Arena arena(memory);
  const auto shifter = std::make_unique<synth::whammy::PitchShifter>();
  shifter->prepare(48000, arena);
  shifter->reset(synth::whammy::Settings(synth::whammy::parameters), 0);

  Sound input = plain_tone(82.4, 3);
  add_tone(input, {0.7, 3}, 116.5, sawtooth());
  add_noise(input, -45);
  synth::Random random(1);
  float semitones = 0;
  float longest_frames = 0;
  for (const float sample : input.samples) {
    semitones = random.bits() % 4000 == 0 ? random.between(-12, 12) : semitones;
    ASSERT_LT(std::abs(shifter->process(sample, semitones, 1500)), 0.5);
    longest_frames = std::max(longest_frames, shifter->delay_frames());
  }
  EXPECT_LT(longest_frames / 48, 20);
  EXPECT_GT(longest_frames / 48, 10);
}

TEST(Whammy, ASweepOverTwoOctavesHasNoClickAndKeepsItsLevel) {
  BareEngine whammy("whammy");
  whammy.set("bar_down", -12).set("bar_up", 12);
  const Sound input = plain_tone(196, 2, {0.2});
  Audio output{{{}, {}}, test_rate_hz};
  for (int step = 0; step < 198; ++step) {
    whammy.send(synth::pitch_bend(0, step / 100.0 - 1));
    append(output, whammy.process(input.view().during({step / 100.0, (step + 1) / 100.0})));
  }
  const std::span<const float> samples = output.channel(0).during({0.05, 2}).samples;
  for (std::size_t frame = 2; frame < samples.size(); ++frame) {
    ASSERT_LT(std::abs(samples[frame] - 2 * samples[frame - 1] + samples[frame - 2]), 0.002)
        << frame;
  }
  for (const double power : power_envelope(samples, 2400)) {
    EXPECT_NEAR(db_from_power(power / 0.02), 0, 0.5);
  }
}

TEST(Whammy, DissonanceLeavesTheHighBandWhereItWas) {
  Sound input = plain_tone(200, 0.5, {0.1});
  add_tone(input, {0, 0.5}, 6000, {0.1});
  BareEngine whammy("whammy");
  whammy.set("semitones", -2);
  const double lower = std::exp2(-2 / 12.0);
  EXPECT_NEAR(tone_db(bent(whammy, input).view().during({0.1, 0.5}), 6000 * lower), -20, 0.5);
  whammy.send(synth::control_change(0, 81, 127));
  const Sound split = bent(whammy, input);
  EXPECT_NEAR(tone_db(split.view().during({0.1, 0.5}), 6000), -20, 0.5);
  EXPECT_NEAR(tone_db(split.view().during({0.1, 0.5}), 200 * lower), -20, 0.5);
}

TEST(Whammy, TheBarCanDriveTremoloOrDelayAndItsButtonMutesSmoothly) {
  BareEngine whammy("whammy");
  whammy.set("bar_to", "delay_time")
      .set("delay_time", 100)
      .set("bar_down", 200)
      .set("delay_mix", 0.5F);
  whammy.send(synth::pitch_bend(0, -0.5));
  whammy.render(1.5);
  Sound click = silence(0.3);
  click.samples[0] = 1;
  const Sound echoed = bent(whammy, click);
  EXPECT_NEAR(peak_level(echoed.view().during({0.2015, 0.2025}).samples), 0.5, 0.01);

  whammy.set("delay_mix", 0).set("bar_to", "tremolo").set("bar_down", 1);
  const Sound level = {std::vector<float>(9600, 0.5F), test_rate_hz};
  bent(whammy, level);
  EXPECT_NEAR(std::ranges::min(bent(whammy, level).samples), 0.25, 0.002);

  whammy->sense({0.3F, true});
  const Sound muted = bent(whammy, level);
  EXPECT_GT(muted.samples[24], 0.2);
  EXPECT_EQ(muted.samples.back(), 0);
}

TEST(WhammyBar, CalibratesAtRestHasAnUnevenDeadZoneAndCalibratesAgainAfterThreeSeconds) {
  synth::whammy::Bar bar(1000);
  const auto position_after = [&](float level, int frames = 1, bool button = false) {
    bar.read(level);
    for (int frame = 0; frame < frames; ++frame) {
      bar.advance(button);
    }
    return bar.position();
  };
  EXPECT_EQ(position_after(0.4F, 100), 0);
  EXPECT_EQ(position_after(0.4F + 0.6F * 0.07F), 0);
  EXPECT_EQ(position_after(0.4F - 0.6F * 0.03F), 0);
  EXPECT_GT(position_after(0.4F - 0.6F * 0.05F), 0);
  EXPECT_FLOAT_EQ(position_after(1), -1);
  EXPECT_LT(position_after(0.6F, 2990, true), -0.2);
  EXPECT_EQ(position_after(0.6F, 200, true), 0);
  EXPECT_FLOAT_EQ(position_after(0.2F), 1);
}

TEST(WhammyBar, PacketsAreFoundAgainAfterALostByte) {
  const std::vector<std::uint8_t> packet = {0xC0, 0x41, 0x7F, 0x3F};
  for (std::ptrdiff_t lost = 0; lost < 4; ++lost) {
    std::vector<std::uint8_t> stream;
    for (int repeat = 0; repeat < 3; ++repeat) {
      stream.insert(stream.end(), packet.begin(), packet.end());
    }
    stream.erase(stream.begin() + 4 + lost);
    firmware::SensorPacketParser parser;
    int count = 0;
    for (const std::uint8_t byte : stream) {
      if (parser.feed(byte)) {
        ++count;
        EXPECT_FLOAT_EQ(parser.packet().vertical, 4097.0F / 8191);
        EXPECT_EQ(parser.packet().horizontal, 1);
        EXPECT_TRUE(parser.packet().button);
      }
    }
    EXPECT_EQ(count, 2) << lost;
  }
}

}  // namespace
}  // namespace fuelle
