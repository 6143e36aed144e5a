// The meters on plain tones made here, so that neither the engine nor the rig has a say.
#include <numeric>

#include "fuelle/analysis/dsp/resample.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/measure/dropouts.h"
#include "fuelle/analysis/measure/latency.h"
#include "fuelle/analysis/measure/polyphony.h"
#include "fuelle/analysis/measure/purity.h"
#include "fuelle/analysis/measure/spectrum.h"
#include "fuelle/analysis/measure/swell.h"
#include "fuelle/analysis/measure/tuning.h"
#include "fuelle/datasets/reed_model.h"
#include "support/signals.h"
#include "support/testing.h"

namespace fuelle {
namespace {

const std::vector<double> trial_times_s = {0.5, 0.913, 1.351, 1.777, 2.204, 2.65, 3.09};

Sound bursts(double delay_s, double ramp_s, double step_s = 0) {
  Sound sound = silence(3.6);
  for (const double time_s : trial_times_s) {
    add_tone(sound, {time_s + delay_s, time_s + delay_s + 0.2}, 330, sawtooth(), ramp_s);
    delay_s += step_s;
  }
  return sound;
}

TEST(LatencyMeter, FindsOnsetsInNoiseAndHum) {
  Sound sound = bursts(0.0073, 0.002);
  EXPECT_NEAR(figure(measure_latency(sound, trial_times_s), "latency_ms.median"), 7.3, 0.1);
  add_noise(sound, -80);
  add_tone(sound, {0, 3.6}, 50, {0.01});
  const Measurement measurement = measure_latency(sound, trial_times_s);
  EXPECT_NEAR(figure(measurement, "latency_ms.median"), 7.3, 0.15);
  EXPECT_EQ(figure(measurement, "missed"), 0);
}

TEST(LatencyMeter, MatchesASlowInvertedAttackAndReportsItApart) {
  Sound sound = bursts(0.00511, 0.06, 0.0001);
  std::ranges::transform(sound.samples, sound.samples.begin(),
                         [](float sample) { return -0.3F * sample; });
  add_noise(sound, -80);
  const Sound reference = bursts(0, 0.06);
  const Measurement measurement = measure_latency(sound, trial_times_s, {reference.view()});
  EXPECT_NEAR(figure(measurement, "latency_ms.median"), 5.41, 0.01);
  EXPECT_NEAR(figure(measurement, "latency_ms.jitter"), 0.216, 0.01);
  EXPECT_NEAR(figure(measurement, "attack_ms"), 48, 4);
  EXPECT_EQ(measurement.values["inverted"], true);
}

TEST(LatencyMeter, CountsATrialWithNoSound) {
  Sound sound = bursts(0.004, 0.002);
  std::fill_n(sound.samples.begin() + 60000, 20000, 0.0F);
  add_noise(sound, -80);
  EXPECT_EQ(figure(measure_latency(sound, trial_times_s), "missed"), 1);
}

enum class Stealing { oldest, newest_refused };

// A synthesizer of `cap` voices, 15 cents sharp.
Sound capped_synth(const Score& score, std::size_t cap, Stealing stealing,
                   const std::vector<double>& partials, int transposition = 0) {
  const std::vector<ScoreNote> notes = score.notes();
  Sound sound = silence(score.seconds + 0.3, 24000);
  for (std::size_t index = 0; index < notes.size(); ++index) {
    const bool stolen = stealing == Stealing::oldest && index + cap < notes.size();
    if (stealing == Stealing::oldest || index < cap) {
      add_tone(sound,
               {notes[index].span.start_s + 0.005,
                stolen ? notes[index + cap].span.start_s : notes[index].span.end_s},
               hz_from_note(notes[index].number + transposition + 0.15), partials, 0.01);
    }
  }
  add_noise(sound, -80);
  return sound;
}

std::vector<int> semitones_from(int lowest, int count) {
  std::vector<int> notes(static_cast<std::size_t>(count));
  std::iota(notes.begin(), notes.end(), lowest);
  return notes;
}

TEST(PolyphonyMeter, ReadsTheCapThoughOctavesAndFifthsSharePartials) {
  const Score score = polyphony_score(semitones_from(57, 30), 0, 64);
  for (const Stealing stealing : {Stealing::oldest, Stealing::newest_refused}) {
    for (const std::size_t cap : {1, 13, 20, 29, 30}) {
      const Measurement measurement =
          measure_polyphony(capped_synth(score, cap, stealing, sawtooth(6)), score.notes());
      EXPECT_EQ(figure(measurement, "polyphony"), cap);
      EXPECT_EQ(measurement.values["ended_by"], cap == 30 ? "no more notes" : "stolen voices");
    }
  }
}

TEST(PolyphonyMeter, IsNotFooledByASubOctaveStop) {
  const Score score = polyphony_score(semitones_from(69, 26), 0, 64, 12);
  EXPECT_EQ(
      figure(measure_polyphony(capped_synth(score, 9, Stealing::oldest, {0.02, 0.03, 0.02}, -12),
                               score.notes()),
             "polyphony"),
      9);
}

TEST(PolyphonyMeter, ReadsAStackThatIsReleasedAllAtOnce) {
  Score score;
  for (int index = 0; index < 16; ++index) {
    score.add(ScoreNote{{0.5 + 0.5 * index, 9}, 0, 55 + 2 * index, 90});
  }
  EXPECT_EQ(figure(measure_polyphony(capped_synth(score, 11, Stealing::oldest, sawtooth(5)),
                                     score.notes()),
                   "polyphony"),
            11);
}

TEST(PolyphonyMeter, NamesOverloadAndClipping) {
  const Score score = polyphony_score(semitones_from(69, 20), 0, 64);
  Sound overloaded = capped_synth(score, 20, Stealing::oldest, sawtooth(6));
  Sound clipped = overloaded;
  std::fill_n(&overloaded.samples[overloaded.view().frame_at(score.notes()[14].span.start_s + 0.1)],
              64, 0.0F);
  const Measurement measurement = measure_polyphony(overloaded, score.notes());
  EXPECT_EQ(figure(measurement, "polyphony"), 14);
  EXPECT_EQ(measurement.values["ended_by"], "overload");
  std::ranges::transform(clipped.samples, clipped.samples.begin(),
                         [](float sample) { return std::clamp(sample, -0.25F, 0.25F); });
  EXPECT_EQ(measure_polyphony(clipped, score.notes()).values["ended_by"], "clipping");
}

void break_up(Sound& sound, std::ptrdiff_t frames) {
  const auto at = [&](double time_s) {
    return sound.samples.begin() + static_cast<std::ptrdiff_t>(sound.view().frame_at(time_s));
  };
  std::fill_n(at(0.5), frames, 0.0F);
  std::copy_n(at(0.9) - frames, frames, at(0.9));
  sound.samples.erase(at(1.3), at(1.3) + frames);
}

auto is_dropout(double time_s, DropoutKind kind) {
  return AllOf(testing::Field(&Dropout::time_s, DoubleNear(time_s, 0.001)),
               testing::Field(&Dropout::kind, kind));
}

TEST(DropoutMeter, FindsEachKindWithItsTime) {
  for (const std::ptrdiff_t frames : {16, 64, 512}) {
    Sound sound = silence(2);
    for (const double hz : {147.3, 233.9, 371.0}) {
      add_tone(sound, {0, 2}, hz, sawtooth());
    }
    add_noise(sound, -85);
    ASSERT_THAT(find_dropouts(sound), IsEmpty());
    break_up(sound, frames);
    EXPECT_THAT(find_dropouts(sound), ElementsAre(is_dropout(0.5, DropoutKind::silence),
                                                  is_dropout(0.9, DropoutKind::repeated),
                                                  is_dropout(1.3, DropoutKind::lost)))
        << frames;
  }
}

TEST(DropoutMeter, TakesNeitherRestsNorNewNotesNorALowSineForOne) {
  Sound sound = bursts(0, 0.003);
  EXPECT_THAT(find_dropouts(sound), IsEmpty());
  add_tone(sound, {0, 3.6}, 31, {0.3});
  EXPECT_THAT(find_dropouts(sound), IsEmpty());
}

TEST(DropoutMeter, FindsNoneInRealRecordingsUntilSomeArePutIn) {
  for (const char* set : {"bandoneon", "harmonium"}) {
    REQUIRE_DATA(set);
    for (const auto& entry : std::filesystem::directory_iterator(test_data(set))) {
      if (is_audio_file(entry.path())) {
        Sound sound = copy_of(mean_of_channels(read_audio(entry.path())).view().during({0, 3}));
        EXPECT_THAT(find_dropouts(sound), IsEmpty()) << entry.path();
        break_up(sound, 128);
        EXPECT_THAT(find_dropouts(sound), testing::Contains(is_dropout(0.5, DropoutKind::silence)))
            << entry.path();
      }
    }
  }
}

TEST(SpectrumMeter, ForgivesDelayClockGainAndPolarityButNotTimbre) {
  Sound reference = silence(2, 44100);
  add_tone(reference, {0.2, 1.8}, 220, sawtooth(8));
  std::vector<double> amplitudes = sawtooth(8);
  std::ranges::transform(amplitudes, amplitudes.begin(),
                         [](double amplitude) { return -3 * amplitude; });
  const auto compared = [&] {
    Sound heard = silence(2.5);
    add_tone(heard, {0.55, 2.15}, 220 * 1.0003, amplitudes);
    return measure_spectrum(heard, reference);
  };
  EXPECT_LT(figure(compared(), "spectral_error_db.worst"), 0.02);
  EXPECT_NEAR(figure(compared(), "pitch_error_cents"), 0.52, 0.03);
  // Half the partials 6 dB down: each is 3 dB from the mean.
  std::transform(amplitudes.begin() + 4, amplitudes.end(), amplitudes.begin() + 4,
                 [](double amplitude) { return amplitude / 2; });
  EXPECT_NEAR(figure(compared(), "spectral_error_db.worst"), 3.01, 0.02);
  EXPECT_LT(figure(compared(), "centroid_error_percent"), -10);
}

TEST(SpectrumMeter, ComparesAChordByItsPeaks) {
  const auto chord = [](double top_gain) {
    Sound sound = silence(2);
    for (const double hz : {207.0, 317.0, 449.0}) {
      add_tone(sound, {0, 2}, hz, {0.05, 0.03 * top_gain});
    }
    return sound;
  };
  EXPECT_NEAR(figure(measure_spectrum(chord(0.5), chord(1)), "spectral_error_db.worst"), 3.01,
              0.05);
}

TEST(SwellMeter, SeesAWrongSlopeAndAWrongDynamic) {
  const ReedModel model = typical_reed(57);
  const auto compared = [&](const ReedModel& played, double peak_pa) {
    const TimeSpan span = {0.7, 3.3};
    return present_swells(
        {compare_swell("A3", model.hz, blow(played, swell(4, peak_pa)).view().during(span),
                       blow(model, swell(4, 1000)).view().during(span))});
  };
  ReedModel steeper = model;
  steeper.cents_per_kpa -= 2;
  EXPECT_LT(figure(compared(model, 1000), "partial_error_db.worst"), 0.01);
  EXPECT_NEAR(figure(compared(steeper, 1000), "pitch_error_cents.worst"), 1.9, 0.1);
  EXPECT_GT(figure(compared(model, 1500), "partial_error_db.worst"), 1);
}

TEST(TuningMeter, ReadsCentsBothWaysAndTheSlopeAgainstPressure) {
  Sound sound = silence(5);
  std::vector<PressureStep> steps;
  for (int step = 0; step < 5; ++step) {
    steps.push_back({{1.0 * step, step + 0.9}, 33, 300.0 * step});
    add_tone(sound, steps.back().span, 55 * ratio_from_cents(2.5 - 1.5 * step), sawtooth());
  }
  EXPECT_NEAR(figure(measure_tuning(sound, {{steps[0].span, 0, 33}}), "tuning_cents.median"), 2.5,
              0.05);
  EXPECT_NEAR(figure(measure_tuning(sound, {{steps[4].span, 0, 33}}), "tuning_cents.median"), -3.5,
              0.05);
  EXPECT_NEAR(figure(measure_detune(sound, steps), "detune_cents_per_kpa"), -5, 0.05);
}

TEST(PurityMeters, ReadDistortionAliasesNoiseAndHum) {
  Sound tone = silence(2);
  add_tone(tone, {0, 2}, 997, {0.5, 0.005});
  add_tone(tone, {0, 2}, 7321, {0.0005});
  const Measurement distortion = measure_distortion(tone.view().during({0.1, 1.9}));
  EXPECT_NEAR(figure(distortion, "thd_db"), -40, 0.05);
  EXPECT_NEAR(figure(distortion, "thd_n_db"), -39.96, 0.05);
  EXPECT_NEAR(figure(distortion, "aliasing_db"), -60, 0.1);
  Sound quiet = silence(2);
  add_noise(quiet, -80);
  // Of white noise at 48 kHz, 20/24 is audible.
  EXPECT_NEAR(figure(measure_noise(quiet), "noise_floor_dbfs"), -80.8, 0.1);
  add_tone(quiet, {0, 2}, 60, {0.001});
  EXPECT_NEAR(figure(measure_noise(quiet), "hum_dbfs"), -63, 0.1);
  EXPECT_EQ(figure(measure_noise(quiet), "hum_hz"), 60);
}

TEST(PurityMeters, SeeClippingThroughAConvertersFilterAndNotInASine) {
  Sound sound = silence(1);
  add_tone(sound, {0, 1}, 311, {0.9});
  EXPECT_EQ(figure(measure_clipping(sound), "clipped_samples"), 0);
  std::ranges::transform(sound.samples, sound.samples.begin(),
                         [](float sample) { return std::clamp(sample, -0.5F, 0.5F); });
  EXPECT_GT(figure(measure_clipping(sound), "clipped_samples"), 20000);
  EXPECT_GT(figure(measure_clipping(resample(sound, 44100)), "clipped_samples"), 20000);
}

TEST(Meters, MeasureNothingInSilenceHissOrAScrap) {
  Sound hiss = silence(3.6);
  add_noise(hiss, -70);
  const Score score = polyphony_score({60, 64, 67}, 0, 64);
  const Sound reference = bursts(0, 0.003);
  for (const Sound& sound : {silence(3.6), hiss, silence(0.001), silence(0)}) {
    for (const Measurement& measurement :
         {measure_latency(sound, trial_times_s),
          measure_latency(sound, trial_times_s, {reference.view()}),
          measure_polyphony(sound, score.notes()), measure_spectrum(sound, reference),
          measure_spectrum(reference, sound), measure_dropouts(sound),
          measure_tuning(sound, score.notes()), measure_distortion(sound),
          measure_clipping(sound)}) {
      EXPECT_FALSE(measurement.measured) << measurement.values.dump().substr(0, 200);
    }
  }
}

}  // namespace
}  // namespace fuelle
