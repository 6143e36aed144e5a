#include "fuelle/analysis/measure/dropouts.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/dsp/prediction.h"
#include "fuelle/analysis/measure/long_recording.h"
#include "fuelle/analysis/measure/silences.h"
#include "fuelle/analysis/measure/splices.h"

namespace fuelle {
namespace {

Measurement dropouts_in(const MeasuredSounds& sounds) {
  return measure_dropouts(sounds.recording, sounds.notes);
}

}  // namespace

const Meter dropouts_meter = {
    .name = "dropouts",
    .summary = "Silences, repeated blocks and lost blocks in a sustained sound",
    .figures = {fault_count("dropout_count", "Dropout count")},
    .on_recording = {.measure = dropouts_in,
                     .measure_in_pieces = measure_long_dropouts,
                     .score = Use::optional},
};

namespace {

// How long after its message a note may still be starting or stopping.
constexpr double note_edge_s = 0.06;
// How long before it, since the message's time may be stamped late.
constexpr double early_edge_s = note_edge_s / 3;

std::string kind_name(DropoutKind kind) {
  return std::array{"silence", "repeated block", "lost block"}.at(static_cast<std::size_t>(kind));
}

bool is_held(TimeSpan span, const std::vector<ScoreNote>& notes) {
  return std::ranges::any_of(notes, [&](const ScoreNote& note) {
    return span.start_s > note.span.start_s + note_edge_s &&
           span.start_s < note.span.end_s - early_edge_s;
  });
}

// The worst that prediction does in `span`, against the sound's level.
double surprise_in(SoundView sound, TimeSpan span) {
  // On each side, so that the predictor learns the sound and not the click.
  constexpr double training_s = 0.05;
  const SoundView around = sound.during({span.start_s - training_s, span.end_s + training_s});
  const std::vector<float> errors =
      Predictor(around.samples)
          .errors(sound.samples, sound.frame_at(span.start_s), sound.during(span).samples.size());
  return peak_level(errors) / std::sqrt(mean_power(around.samples) + silent_power);
}

bool follows_a_key(double time_s, const std::vector<ScoreNote>& notes) {
  const auto follows = [&](double key_s) {
    return time_s > key_s - early_edge_s && time_s < key_s + note_edge_s;
  };
  return std::ranges::any_of(notes, [&](const ScoreNote& note) {
    return follows(note.span.start_s) || follows(note.span.end_s);
  });
}

}  // namespace

std::vector<Dropout> find_dropouts(SoundView recording, const std::vector<ScoreNote>& notes) {
  // With no score, a longer silence is taken for a rest. An audio buffer is seldom as long.
  constexpr double longest_gap_s = 0.25;
  // A key's contacts bounce for a few milliseconds, and the sound is still between their clicks.
  constexpr double longest_key_click_s = 0.005;
  // The corners of a clipped peak are no splices. They lie within 0.1 dB of the recording's peak,
  // and as near to the splice as its time is known.
  constexpr double clipped_peak_share = 0.99;
  constexpr double clipped_reach_s = 0.0003;
  std::vector<Dropout> found;
  std::vector<TimeSpan> silences;
  for (const auto& [span, is_cut, is_flat] : find_silences(recording)) {
    const bool is_gap =
        is_cut && span.seconds() < longest_gap_s && span.end_s < recording.seconds();
    const bool is_key_click =
        !is_flat && span.seconds() < longest_key_click_s && follows_a_key(span.start_s, notes);
    if (notes.empty() ? is_gap : is_held(span, notes) && !is_key_click) {
      found.push_back({span.start_s, DropoutKind::silence, span.seconds()});
    }
    silences.push_back(span);
  }
  const double clip_level = count_clipped(recording.samples) > 0
                                ? clipped_peak_share * peak_level(recording.samples)
                                : HUGE_VAL;
  double explained_until_s = 0;
  for (const std::size_t frame : find_splices(recording)) {
    const double time_s = static_cast<double>(frame) / recording.rate_hz;
    const auto silence =
        std::ranges::lower_bound(silences, time_s - same_dropout_s, {}, &TimeSpan::end_s);
    const bool at_silence = silence != silences.end() && silence->start_s < time_s + same_dropout_s;
    const bool excused =
        !notes.empty() && (follows_a_key(time_s, notes) || !is_held({time_s, time_s}, notes));
    const bool is_clipped =
        peak_level(recording.during({time_s - clipped_reach_s, time_s + clipped_reach_s}).samples) >
        clip_level;
    if (time_s < explained_until_s || at_silence || excused || is_clipped) {
      continue;
    }
    const std::optional<TimeSpan> repeat = find_repeat(recording, frame);
    // Its start may have passed for a lost block.
    if (repeat && !found.empty() &&
        std::abs(found.back().time_s - repeat->start_s) < same_dropout_s) {
      found.pop_back();
    }
    found.push_back(repeat ? Dropout{repeat->start_s, DropoutKind::repeated, repeat->seconds()}
                           : Dropout{time_s});
    explained_until_s = (repeat ? repeat->end_s : time_s) + same_dropout_s;
  }
  std::ranges::sort(found, {}, &Dropout::time_s);
  return found;
}

std::vector<Dropout> without_own_clicks(std::vector<Dropout> dropouts, SoundView recording,
                                        SoundView reference) {
  // The board's latency puts a click earlier in the reference.
  constexpr double longest_latency_s = 0.02;
  // A splice's time is known to within this.
  constexpr double reach_s = 0.001;
  // What is usual is read from a stretch that ends well before any such click.
  constexpr TimeSpan usual = {-0.1, -0.04};
  // A steady sound's worst error varies by less than this from one stretch to the next.
  constexpr double click_amplitude_ratio = 1.5;
  // The recording's click may be 10 dB sharper than the reference's. Beyond that, a dropout has
  // fallen on it.
  constexpr double sharper_amplitude_ratio = 3;
  std::erase_if(dropouts, [&](const Dropout& dropout) {
    const double time_s = dropout.time_s;
    const double own = surprise_in(reference, {time_s - longest_latency_s, time_s + reach_s});
    return dropout.kind != DropoutKind::silence &&
           own > click_amplitude_ratio *
                     surprise_in(reference, {time_s + usual.start_s, time_s + usual.end_s}) &&
           own > surprise_in(recording, {time_s - reach_s, time_s + reach_s}) /
                     sharper_amplitude_ratio;
  });
  return dropouts;
}

bool has_sound(SoundView recording) {
  // No working output idles this loud, so even noise is then the instrument's.
  constexpr double surely_sound_dbfs = -40;
  // Of what is not hiss. Lower would let an idle output's hum pass, and higher would miss soft
  // notes.
  constexpr double faintest_tone_dbfs = -65;
  // From sample to sample hum hardly changes, and hiss changes by more than its own size.
  double change = 0;
  for (std::size_t frame = 1; frame < recording.samples.size(); ++frame) {
    change += square(recording.samples[frame] - recording.samples[frame - 1]);
  }
  const double power = alternating_power(recording.samples);
  const double hiss_share = change / 2 / (power * static_cast<double>(recording.samples.size()));
  return db_from_power(power) > surely_sound_dbfs ||
         (db_from_power(power * (1 - hiss_share)) > faintest_tone_dbfs && change > 0);
}

Measurement present_dropouts(const std::vector<Dropout>& dropouts, SoundView recording,
                             double start_s) {
  constexpr std::size_t most_shown = 3;
  Measurement measurement{
      .values = {{"dropout_count", dropouts.size()}, {"dropouts", Json::array()}}};
  Plot& overview = measurement.plots.emplace_back(Plot{"The recording", {"Time (s)"}, {"Level"}});
  add_waveform(overview, "", recording, start_s);
  for (const Dropout& dropout :
       std::span(dropouts).first(std::min(dropouts.size(), most_listed_dropouts))) {
    measurement.values["dropouts"].push_back({{"time_s", dropout.time_s},
                                              {"kind", kind_name(dropout.kind)},
                                              {"duration_ms", 1000 * dropout.seconds}});
    const double at_s = dropout.time_s - start_s;
    if (at_s >= 0 && at_s < recording.seconds() && measurement.excerpts.size() < most_shown) {
      const std::string caption =
          fmt::format("A {} at {:.3f} s", kind_name(dropout.kind), dropout.time_s);
      const double from_s = std::max(at_s - 0.005, 0.0);
      measurement.plots[0].x_rules.push_back({dropout.time_s, ""});
      Plot& close = measurement.plots.emplace_back(Plot{caption, {"Time (s)"}, {"Level"}});
      add_waveform(close, "", recording.during({from_s, at_s + 0.012}), start_s + from_s);
      close.x_rules.push_back({dropout.time_s, ""});
      measurement.excerpts.push_back(
          {caption, copy_of(recording.during({at_s - 0.5, at_s + 0.5}))});
    }
  }
  if (!dropouts.empty()) {
    measurement.remark = fmt::format("the first is a {} at {:.3f} s", kind_name(dropouts[0].kind),
                                     dropouts[0].time_s);
  }
  return measurement;
}

Measurement measure_dropouts(SoundView recording, const std::vector<ScoreNote>& notes) {
  // The search for splices needs about this much to learn what is usual.
  constexpr double shortest_s = 0.1;
  if (recording.seconds() < shortest_s || !has_sound(recording)) {
    return unmeasured("the recording holds no sustained sound");
  }
  return present_dropouts(find_dropouts(recording, notes), recording);
}

}  // namespace fuelle
