#include "fuelle/analysis/tracker/templates.h"

#include <numeric>

#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/tracker/spectra.h"

namespace fuelle {
namespace {

using Bins = std::vector<float>;

float total_of(const Bins& bins) {
  return std::reduce(bins.begin(), bins.end(), 1e-20F);
}

Bins as_shares(Bins bins) {
  std::ranges::transform(bins, bins.begin(), [total = total_of(bins)](float bin) {
    return std::min(bin / total, 1.0F);
  });
  return bins;
}

double note_of_bin(std::size_t bin, int bins_per_octave) {
  return synth::first_bin_note + 12.0 * static_cast<double>(bin) / bins_per_octave;
}

// What the tracker sees when only the first 10 to 22 ms have come.
std::vector<Bins> attack_spectra(SoundView sound, int bins_per_octave) {
  const std::size_t five_hops =
      sound.frame_at(5 * constant_q_spectra(sound.during({0, 0}), bins_per_octave).hop_s);
  std::vector<Bins> spectra;
  for (const double heard_s : {0.01, 0.013, 0.016, 0.019, 0.022}) {
    const std::span<const float> heard = sound.during({0, heard_s}).samples;
    Sound padded{std::vector<float>(five_hops - heard.size()), sound.rate_hz};
    padded.samples.insert(padded.samples.end(), heard.begin(), heard.end());
    spectra.push_back(as_shares(constant_q_spectra(padded, bins_per_octave).frames.back()));
  }
  return spectra;
}

// More from early on, since that is the part of a note that is mostly heard.
std::vector<Bins> sustain_spectra(SoundView sound, int bins_per_octave) {
  constexpr std::ptrdiff_t attack_hops = 6;
  constexpr int count = 40;
  std::vector<Bins> frames = constant_q_spectra(sound, bins_per_octave).frames;
  frames.erase(frames.begin(), frames.begin() + attack_hops);
  std::erase_if(frames, [faint = total_of(std::ranges::max(frames, {}, total_of)) /
                                 10](const Bins& frame) { return total_of(frame) < faint; });
  std::vector<Bins> spectra;
  spectra.reserve(count);
  for (int index = 0; index < count; ++index) {
    spectra.push_back(as_shares(frames[static_cast<std::size_t>(
        square(index / double{count}) * static_cast<double>(frames.size()))]));
  }
  return spectra;
}

// Among the first eight, above which anything is near one.
double harmonicity_of(const Bins& bins, double pitch, int bins_per_octave) {
  const double reach_cents = std::max(50.0, 1200.0 / bins_per_octave);
  double on_harmonics = 0;
  double all = 1e-20;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    const double ratio = hz_from_note(note_of_bin(bin, bins_per_octave)) / hz_from_note(pitch);
    if (ratio > 0.5 && ratio < 8.5) {
      all += square(bins[bin]);
      on_harmonics +=
          std::abs(cents_between(std::round(ratio), ratio)) <= reach_cents ? square(bins[bin]) : 0;
    }
  }
  return on_harmonics / all;
}

}  // namespace

NoteEvidence gather_evidence(const PlayedNote& note, int bins_per_octave) {
  return {
      note.pitch,
      {attack_spectra(note.sound, bins_per_octave), sustain_spectra(note.sound, bins_per_octave)}};
}

NoteTemplates median_templates(int note, const std::vector<const NoteEvidence*>& evidence,
                               int bins_per_octave) {
  // Further under its pitch there is only rumble, and zeros cost the tracker no time.
  constexpr std::array semitones_below = {18, 9};
  NoteTemplates templates;
  for (std::size_t stage = 0; stage < synth::note_stages; ++stage) {
    Bins bins(evidence[0]->stages[stage][0].size());
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
      std::vector<double> values;
      for (const NoteEvidence* one : evidence) {
        std::ranges::transform(one->stages[stage], std::back_inserter(values),
                               [&](const Bins& frame) { return frame[bin]; });
      }
      bins[bin] = note_of_bin(bin, bins_per_octave) > note - semitones_below[stage]
                      ? static_cast<float>(median(values))
                      : 0;
    }
    templates.stages[stage] = as_shares(bins);
  }

  std::vector<double> pitches;
  std::vector<double> distances;
  for (const NoteEvidence* one : evidence) {
    pitches.push_back(one->pitch);
    for (const Bins& frame : one->stages.back()) {
      distances.push_back(
          std::transform_reduce(frame.begin(), frame.end(), templates.sustain().begin(), 0.0,
                                std::plus(), [](float a, float b) { return std::abs(a - b) / 2; }));
    }
  }
  templates.record = {
      static_cast<std::uint32_t>(evidence.size()),
      static_cast<float>(std::clamp(100 * (median(pitches) - note), -100.0, 100.0)),
      static_cast<float>(harmonicity_of(templates.sustain(), median(pitches), bins_per_octave)),
      static_cast<float>(std::min(mean(distances), 1.0))};
  return templates;
}

}  // namespace fuelle
