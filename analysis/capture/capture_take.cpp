#include "fuelle/analysis/capture/capture_take.h"

#include <algorithm>
#include <array>

#include "fuelle/analysis/bank/describe.h"
#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/capture/breakpoints.h"
#include "fuelle/analysis/capture/pair/separate.h"
#include "fuelle/analysis/capture/wind.h"
#include "fuelle/analysis/dsp/pitch.h"

namespace fuelle {
namespace {

// Hard playing flattens a bass reed by up to half a semitone.
constexpr double name_tolerance_cents = 70;
constexpr double quietest_peak_dbfs = -40;

int rank_semitones(const TakeName& name) {
  return name.rank == Rank::octave ? 12 : 0;
}

double find_note_hz(SoundView sound, const TakeName& name, double a4_hz) {
  for (const int note : name.notes) {
    const double named_hz = hz_from_note(note + rank_semitones(name), a4_hz);
    const std::optional<PitchEstimate> pitch = estimate_pitch(sound, named_hz);
    if (pitch && std::abs(cents_between(named_hz, pitch->hz)) < name_tolerance_cents) {
      return pitch->hz;
    }
  }
  // Above this share of the sample rate, not even a second partial fits.
  constexpr double highest_rate_share = 0.25;
  const std::optional<PitchEstimate> pitch = estimate_pitch(sound);
  if (!pitch || pitch->hz > highest_rate_share * sound.rate_hz) {
    throw InputError("no note can be heard in it; check the microphone and its channel");
  }
  return pitch->hz;
}

// The name is believed where the sound bears it out.
int settle_note(double hz, const TakeName& name, double a4_hz, TakeSummary& summary) {
  const double heard = note_from_hz(hz * standard_a4_hz / a4_hz) - rank_semitones(name);
  for (const int note : name.notes) {
    if (100 * std::abs(heard - note) < name_tolerance_cents) {
      summary.semitones_off = 0;
      return note;
    }
  }
  const int note = std::clamp(static_cast<int>(std::lround(heard)), 0, synth::midi_notes - 1);
  if (!name.notes.empty()) {
    summary.semitones_off = note - name.notes[0];
    summary.redo.push_back(
        {Flaw::wrong_note,
         fmt::format("it is named {} but sounds {} ({:.1f} Hz), and is filed as that",
                     note_name(name.notes[0]), note_name(note), hz)});
  }
  return note;
}

synth::ReedEvidence edge_evidence(const Gesture& gesture) {
  constexpr auto none = static_cast<float>(not_measured);
  synth::ReedEvidence evidence = {none, none, none, none, none, none,
                                  none, none, none, none, none, 0};
  if (gesture.attack) {
    evidence.attack_s = static_cast<float>(gesture.attack->seconds());
    evidence.attack_pressure_pa = static_cast<float>(gesture.pressure.at(gesture.attack->end_s));
  }
  if (gesture.release) {
    evidence.release_s = static_cast<float>(gesture.release->seconds());
  }
  return evidence;
}

// Partials too weak to hear would only lengthen the tables.
void drop_faint_partials(Reed& reed, const Candidate& loudest) {
  const float faintest = std::ranges::max(loudest.amplitudes) * gain_from_db(-80.0F);
  std::size_t count = reed.phases_rad.size();
  while (count > 1 && (loudest.amplitudes[count - 1] < faintest ||
                       square(loudest.amplitudes[count - 1]) < 2 * loudest.noise[count - 1])) {
    --count;
  }
  reed.phases_rad.resize(count);
  for (std::vector<float>& amplitudes : reed.amplitudes) {
    amplitudes.resize(count);
    amplitudes.shrink_to_fit();
  }
}

void make_tables(const Harmonics& harmonics, const Gesture& gesture, const CaptureOptions& options,
                 Reed& reed) {
  std::vector<Candidate> candidates = find_candidates(harmonics, gesture);
  reed.label.wind_corner_hz =
      fit_wind(candidates, background_noise(harmonics, gesture), harmonics.noise_bandwidth_hz,
               reed.label.company == Company::separated ? 0.5 : 1);
  const BreakpointChoice by_centroid = choose_by_centroid(candidates);
  const BreakpointChoice optimal =
      choose_optimal(candidates, options.breakpoint_error_db, options.most_breakpoints);
  const bool uses_centroid =
      options.rule == BreakpointRule::centroid ||
      (options.rule == BreakpointRule::best && by_centroid.error_db < optimal.error_db);
  if (candidates.size() > 1) {
    reed.evidence.centroid_rule_error_db = static_cast<float>(by_centroid.error_db);
    reed.evidence.optimal_error_db = static_cast<float>(optimal.error_db);
  }
  reed.evidence.uses_centroid_rule = uses_centroid ? 1 : 0;
  for (const std::size_t index : (uses_centroid ? by_centroid : optimal).indices) {
    reed.breakpoints.push_back(candidates[index].label);
    reed.amplitudes.push_back(candidates[index].amplitudes);
  }
  const Candidate& loudest =
      *std::ranges::max_element(candidates, {}, [](const Candidate& one) { return one.label.rms; });
  reed.phases_rad = cycle_phases(harmonics, gesture, reed.label, loudest.label.time_s);
  drop_faint_partials(reed, loudest);
}

struct Voicing {
  std::vector<Harmonics> reeds;
  Company company = Company::none_heard;
  Rank second_rank = Rank::octave;
};

Voicing find_reeds(const Take& take, const TakeName& name, Harmonics mixed,
                   CapturedTake& captured) {
  Voicing voicing{.company = name.rank ? Company::declared_alone : Company::none_heard};
  if (const std::optional<Beat> beat =
          name.rank ? std::nullopt : find_beat(mixed, captured.gesture)) {
    voicing.second_rank = beat->ratio == 2 ? Rank::octave : Rank::unison;
    if (std::optional<ReedPair> pair = separate_pair(take.sound, mixed, *beat)) {
      voicing.company = Company::separated;
      voicing.reeds.push_back(std::move(pair->first));
      voicing.reeds.push_back(std::move(pair->second));
      return voicing;
    }
    voicing.company = Company::mixed_in;
    captured.summary.warnings.push_back(fmt::format(
        "a second reed sounds {}, but beats too slowly to be separated in {:.1f} s; both are in "
        "one table",
        beat->ratio == 2 ? "an octave up" : "in unison", captured.gesture.settled.seconds()));
  }
  voicing.reeds.push_back(std::move(mixed));
  return voicing;
}

std::vector<double> total_powers(const std::vector<Harmonics>& reeds) {
  std::vector<double> total(reeds[0].frames());
  for (const Harmonics& reed : reeds) {
    std::ranges::transform(total, reed.powers(), total.begin(), std::plus());
  }
  return total;
}

void judge_take(const Take& take, const TakeName& name, const Gesture& gesture,
                TakeSummary& summary) {
  if (take.clipped_samples > 0) {
    summary.redo.push_back({Flaw::clipped, fmt::format("{} are flattened; lower the gain",
                                                       counted(take.clipped_samples, "sample"))});
  }
  if (db_from_gain(take.peak) < quietest_peak_dbfs) {
    summary.redo.push_back({Flaw::too_quiet, fmt::format("it peaks at {:.0f} dBFS; raise the gain",
                                                         db_from_gain(take.peak))});
  }
  if (!gesture.swells) {
    const std::string cure = "play from the softest to the loudest and back";
    summary.redo.push_back({Flaw::no_swell, "it stays at one level; " + cure});
  }
  if (name.direction != Direction::unknown && gesture.direction != Direction::unknown &&
      name.direction != gesture.direction) {
    summary.warnings.push_back(
        fmt::format("it is named \"{}\" but the pressure's sign says \"{}\"; the name is used",
                    direction_name(name.direction), direction_name(gesture.direction)));
  }
}

}  // namespace

std::string flaw_name(Flaw flaw) {
  return std::array{"unusable", "clipped", "too quiet", "wrong note", "no swell"}.at(
      static_cast<std::size_t>(flaw));
}

bool TakeSummary::has(Flaw flaw) const {
  return std::ranges::find(redo, flaw, &Redo::flaw) != redo.end();
}

CapturedTake capture_take(const Take& take, const TakeName& name, const std::string& source,
                          const CaptureOptions& options) {
  CapturedTake captured{.summary = {.source = source,
                                    .seconds = take.sound.view().seconds(),
                                    .has_pressure = take.pressure.has_value(),
                                    .warnings = take.warnings}};
  TakeSummary& summary = captured.summary;
  Gesture& gesture = captured.gesture;
  Harmonics mixed =
      track_harmonics(take.sound, find_note_hz(take.sound, name, options.recording.a4_hz));
  gesture = find_gesture(take, mixed, summary.warnings);
  const Voicing voicing = find_reeds(take, name, std::move(mixed), captured);
  if (!gesture.pressure_measured) {
    stand_in_for_pressure(gesture, voicing.reeds[0].track, total_powers(voicing.reeds));
  }

  for (const Harmonics& harmonics : voicing.reeds) {
    Reed reed{.label = {.hand = name.hand,
                        .direction = name.direction == Direction::unknown ? gesture.direction
                                                                          : name.direction,
                        .rank = summary.reeds.empty() ? name.rank.value_or(Rank::fundamental)
                                                      : voicing.second_rank,
                        .company = voicing.company},
              .evidence = edge_evidence(gesture),
              .source = source};
    fit_detune(captured.pitch.emplace_back(read_pitch(harmonics, gesture)), gesture, reed);
    reed.label.note = summary.reeds.empty()
                          ? static_cast<std::uint8_t>(
                                settle_note(reed.label.hz, name, options.recording.a4_hz, summary))
                          : summary.reeds[0].label.note;
    make_tables(harmonics, gesture, options, reed);
    summary.reeds.push_back(std::move(reed));
  }
  judge_take(take, name, gesture, summary);
  return captured;
}

}  // namespace fuelle
