#include <gtest/gtest.h>

#include "fuelle/analysis/base/units.h"
#include "support/engines.h"
#include "support/signals.h"

namespace fuelle {
namespace {

constexpr float due_rate_hz = 46875;

BareEngine dry_organ(const std::string& drawbars,
                     const synth::EngineSetup& setup = {due_rate_hz, {}}) {
  BareEngine organ("organ", setup);
  organ.set("effects", "off");
  for (std::size_t index = 0; index < drawbars.size(); ++index) {
    organ.set("drawbar_" + std::to_string(index + 1), static_cast<float>(drawbars[index] - '0'));
  }
  return organ;
}

Sound held_key(BareEngine& organ, int key, double seconds = 0.5) {
  organ.send(synth::note_on(0, key, 100));
  organ.render(0.1);
  return organ.listen(seconds);
}

// In dB, every 10 ms.
std::vector<double> levels_of(SoundView sound) {
  std::vector<double> levels = power_envelope(sound.samples, sound.frame_at(0.01));
  std::ranges::transform(levels, levels.begin(), db_from_power);
  return levels;
}

int swells_in(SoundView sound) {
  const std::vector<double> levels = levels_of(sound);
  const auto [low, high] = std::ranges::minmax(levels);
  int count = 0;
  bool is_high = true;
  for (const double level : levels) {
    count += !is_high && level > mix(low, high, 0.7) ? 1 : 0;
    is_high = level > mix(low, high, is_high ? 0.3 : 0.7);
  }
  return count;
}

TEST(Organ, IsWithinATenthOfACentAtAnyTrueRate) {
  for (const float rate_hz : {due_rate_hz, 48014.32F}) {
    for (const int key : {36, 49, 69, 83, 96}) {
      BareEngine organ = dry_organ("008000000", {rate_hz, {}});
      EXPECT_NEAR(
          cents_between(hz_from_note(key), pitch_near(held_key(organ, key), hz_from_note(key))), 0,
          0.1)
          << key;
    }
  }
}

TEST(Organ, LeavesAllButItsToneUnder65Decibels) {
  for (const int key : {48, 57, 69, 77, 96}) {
    BareEngine organ = dry_organ("008000000");
    const Sound sound = held_key(organ, key, 0.3);
    // A table read with no interpolation has its spurs around multiples of its length.
    const double hz = pitch_near(sound, hz_from_note(key));
    double loudest_spur_db = -200;
    for (const double number : {2, 3, 5, 4095, 4097, 8191, 8193}) {
      loudest_spur_db = std::max(
          loudest_spur_db,
          tone_db(sound, std::abs(std::remainder(number * hz_from_note(key), due_rate_hz))));
    }
    EXPECT_LT(loudest_spur_db - tone_db(sound, hz), -65) << key;
  }
}

TEST(Organ, DrawbarsGiveTheirPitchesInStepsOfThreeDecibels) {
  BareEngine organ = dry_organ("876543218");
  const Sound sound = held_key(organ, 60);
  const std::array semitones = {-12, 7, 0, 12, 19, 24, 28, 31, 36};
  for (std::size_t drawbar = 0; drawbar < semitones.size(); ++drawbar) {
    EXPECT_NEAR(tone_db(sound, hz_from_note(60 + semitones[drawbar])),
                -30.1 - 3.0 * static_cast<double>(drawbar % 8), 0.2)
        << drawbar;
  }
}

TEST(Organ, FoldsHighDrawbarsBackByOctaves) {
  BareEngine organ = dry_organ("000000008");
  EXPECT_NEAR(tone_db(held_key(organ, 96), hz_from_note(108)), -30.1, 0.2);
}

TEST(Organ, EveryKeyWithEveryDrawbarNeitherClipsNorWraps) {
  BareEngine organ = dry_organ("888888888");
  organ.set("effects", "on")
      .set("rotary", "off")
      .set("delay_mix", 1)
      .set("delay_feedback", 1)
      .set("delay_time", 10)
      .set("key_click", 1);
  for (int key = 36; key <= 96; ++key) {
    organ.send(synth::note_on(0, key, 100));
  }
  EXPECT_EQ(organ->sounding_voices(), 61);
  const Sound sound = organ.listen(3);
  EXPECT_LT(peak_level(sound.samples), 0.99);
  EXPECT_GT(level_db(sound), -24);
  // A wrap would spread far above the top wheel.
  EXPECT_LT(tone_db(sound, 15000), -90);
}

TEST(Organ, KeyClickIsAdjustable) {
  std::vector<double> first_levels_db;
  for (const float click : {0.0F, 0.5F, 1.0F}) {
    BareEngine organ = dry_organ("008000000");
    organ.set("key_click", click).render(0.0301);
    organ.send(synth::note_on(0, 96, 100));
    first_levels_db.push_back(level_db(organ.listen(0.0006)));
  }
  EXPECT_GT(first_levels_db[1], first_levels_db[0] + 6);
  EXPECT_GT(first_levels_db[2], first_levels_db[1] + 3);
}

TEST(Organ, EchoesHalfASecondLaterWithFeedbackAndThenFallsSilent) {
  BareEngine organ = dry_organ("008000000");
  organ.set("effects", "on")
      .set("rotary", "off")
      .set("delay_time", 500)
      .set("delay_mix", 0.5F)
      .set("delay_feedback", 0.5F);
  const double dry_db = level_db(held_key(organ, 69, 0.1));
  organ.send(synth::note_off(0, 69));
  const Sound after = organ.listen(6);
  EXPECT_LT(level_db(after.view().during({0.1, 0.29})), -150);
  EXPECT_NEAR(level_db(after.view().during({0.35, 0.45})), dry_db - 12, 0.3);
  EXPECT_NEAR(level_db(after.view().during({0.85, 0.95})), dry_db - 18, 0.3);
  EXPECT_EQ(peak_level(after.view().during({5.5, 6}).samples), 0);
}

TEST(Organ, TremoloAndVibratoHaveTheirDepthAndRate) {
  BareEngine organ = dry_organ("008000000");
  organ.set("effects", "on")
      .set("rotary", "off")
      .set("delay_mix", 0)
      .set("modulation_rate", 4)
      .set("tremolo", 0.5F);
  const Sound trembling = held_key(organ, 93, 2);
  const auto [low_db, high_db] = std::ranges::minmax(levels_of(trembling));
  EXPECT_NEAR(high_db - low_db, 6, 0.3);
  EXPECT_EQ(swells_in(trembling), 8);

  // Vibrato of index 2.405 leaves nothing at the carrier.
  organ.set("tremolo", 0).set("vibrato", static_cast<float>(cents_between(1760, 1760 + 4 * 2.405)));
  const Sound wavering = held_key(organ, 93, 2);
  EXPECT_LT(tone_db(wavering, 1760), tone_db(wavering, 1764) - 30);
}

TEST(Organ, TheHornGetsUpToSpeedLongBeforeTheDrumAndTheChannelsAreInQuadrature) {
  std::vector<int> turns;
  for (const int key : {72, 93}) {
    BareEngine organ = dry_organ("008000000");
    organ.set("effects", "on").set("delay_mix", 0);
    organ->reset(0);
    held_key(organ, key);
    organ.send(synth::control_change(0, 1, 127));
    turns.push_back(swells_in(organ.render(2).channel(0)));
    if (key == 93) {
      const Audio fast = organ.render(0.15);
      const auto loudest = [&](std::size_t side) {
        const std::vector<double> levels = levels_of(fast.channel(side));
        return 0.01 * static_cast<double>(std::ranges::max_element(levels) - levels.begin());
      };
      EXPECT_NEAR(std::remainder((loudest(1) - loudest(0)) * 6.8, 1), 0.25, 0.08);
    }
  }
  EXPECT_NEAR(turns[0], 4, 1);
  EXPECT_NEAR(turns[1], 11, 1);
}

TEST(Organ, PlaysTheUsersWave) {
  const std::vector<std::uint8_t> wave = stored_wave_of({0.5, 0, 0.25});
  BareEngine organ = dry_organ("008000000", {due_rate_hz, {}, wave});
  const Sound sound = held_key(organ, 57);
  EXPECT_NEAR(tone_db(sound, 660) - tone_db(sound, 220), -6.02, 0.1);
}

}  // namespace
}  // namespace fuelle
