#include "fuelle/analysis/tracker/train.h"

#include <algorithm>
#include <complex>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/parallel.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/resample.h"
#include "fuelle/analysis/tracker/templates.h"

namespace fuelle {
namespace {

int chosen_bins(const TrainingOptions& options) {
  const int bins =
      options.bins_per_octave.value_or(options.earlier ? options.earlier->bins_per_octave : 60);
  if (bins != 12 && bins != 36 && bins != 60) {
    throw InputError("a dictionary cannot have {} bins an octave; choose 12, 36 or 60", bins);
  }
  if (options.earlier && bins != options.earlier->bins_per_octave) {
    throw InputError(
        "the earlier dictionary has {} bins an octave, and all parts must have the same",
        options.earlier->bins_per_octave);
  }
  if (options.part.empty() || options.part.size() >= sizeof(synth::DictionaryPart::name)) {
    throw InputError("a part's name takes 1 to {} bytes; choose another",
                     sizeof(synth::DictionaryPart::name) - 1);
  }
  return bins;
}

// How far the whole instrument is from 440 Hz, in semitones, so that all its notes round alike.
double tuning_of(const std::vector<NoteEvidence>& notes) {
  std::complex<double> sum;
  for (const NoteEvidence& note : notes) {
    sum += std::polar(1.0, two_pi * note.pitch);
  }
  return std::arg(sum) / two_pi;
}

InstrumentPart part_from(const std::string& name, const std::vector<NoteEvidence>& notes,
                         int bins_per_octave) {
  const double tuning = tuning_of(notes);
  std::map<int, std::vector<const NoteEvidence*>> by_note;
  for (const NoteEvidence& evidence : notes) {
    const auto note = static_cast<int>(std::lround(evidence.pitch - tuning));
    if (note >= synth::lowest_tracked_note && note <= synth::highest_tracked_note) {
      by_note[note].push_back(&evidence);
    }
  }
  InstrumentPart part{name};
  for (const auto& [note, evidence] : by_note) {
    part.heard[note] = median_templates(note, evidence, bins_per_octave);
  }
  return part;
}

Dictionary assemble(std::optional<InstrumentPart> part, const TrainingOptions& options) {
  Dictionary dictionary = options.earlier.value_or(
      Dictionary{chosen_bins(options), synth::highest_tracked_note, synth::lowest_tracked_note});
  for (const std::string& name : options.removed) {
    std::vector<std::string> known;
    std::ranges::transform(dictionary.parts, std::back_inserter(known), &InstrumentPart::name);
    if (std::erase_if(dictionary.parts,
                      [&](const InstrumentPart& one) { return one.name == name; }) == 0) {
      throw InputError("there is no part \"{}\" to remove; {}", name, suggestion(name, known));
    }
  }
  if (part) {
    dictionary.lowest_note = std::min(dictionary.lowest_note, part->heard.begin()->first);
    dictionary.highest_note = std::max(dictionary.highest_note, part->heard.rbegin()->first);
    std::erase_if(dictionary.parts,
                  [&](const InstrumentPart& one) { return one.name == part->name; });
    dictionary.parts.push_back(std::move(*part));
  }
  if (dictionary.parts.empty() || dictionary.parts.size() > synth::max_dictionary_parts) {
    throw InputError("a dictionary holds 1 to {} parts, and this would have {}",
                     synth::max_dictionary_parts, dictionary.parts.size());
  }

  dictionary.lowest_note = options.lowest_note.value_or(dictionary.lowest_note);
  dictionary.highest_note = options.highest_note.value_or(dictionary.highest_note);
  if (dictionary.lowest_note < synth::lowest_tracked_note ||
      dictionary.highest_note > synth::highest_tracked_note ||
      dictionary.lowest_note > dictionary.highest_note) {
    throw InputError("notes {} to {} cannot be tracked; choose a rising range within {} to {}",
                     dictionary.lowest_note, dictionary.highest_note, synth::lowest_tracked_note,
                     synth::highest_tracked_note);
  }
  return dictionary;
}

InstrumentPart required_part(const std::vector<NoteEvidence>& notes, const TrainingOptions& options,
                             const std::string& example) {
  InstrumentPart part = part_from(options.part, notes, chosen_bins(options));
  if (part.heard.empty()) {
    throw InputError(
        "no note from {} to {} was found{}; play single, pitched notes of at least 0.2 s",
        note_name(synth::lowest_tracked_note), note_name(synth::highest_tracked_note), example);
  }
  return part;
}

}  // namespace

Training train_dictionary(const TakeList& takes, const TrainingOptions& options,
                          const Progress& progress) {
  const int bins = chosen_bins(options);
  Training training{.takes = std::vector<TrainedTake>(takes.takes.size()),
                    .warnings = takes.warnings};
  std::vector<std::vector<NoteEvidence>> by_take(takes.takes.size());
  parallel_for(
      takes.takes.size(),
      [&](std::size_t index) {
        TrainedTake& take = training.takes[index];
        take.source = takes.takes[index].source;
        try {
          const PlayedNotes played = read_played_notes(takes.takes[index]);
          for (const PlayedNote& note : played.notes) {
            by_take[index].push_back(gather_evidence(note, bins));
            take.notes.push_back(static_cast<int>(std::lround(note.pitch)));
          }
          if (played.unpitched > played.notes.size() || played.notes.empty()) {
            take.problem = played.unpitched > 0
                               ? "it is too noisy or inharmonic to have a clear pitch"
                               : "it holds no note";
          }
        } catch (const InputError& error) {
          take.problem = error.what();
        }
      },
      "Training", progress);

  std::vector<NoteEvidence> notes;
  std::string example;
  for (std::size_t index = 0; index < by_take.size(); ++index) {
    std::ranges::move(by_take[index], std::back_inserter(notes));
    if (const TrainedTake& take = training.takes[index]; !take.problem.empty()) {
      example = " (" + training.warnings.emplace_back(take.source + ": " + take.problem) + ")";
    }
  }
  training.dictionary = assemble(
      takes.takes.empty() ? std::nullopt : std::optional(required_part(notes, options, example)),
      options);
  std::ranges::copy(dictionary_warnings(training.dictionary),
                    std::back_inserter(training.warnings));
  return training;
}

Dictionary train_dictionary(SoundView take, const TrainingOptions& options) {
  const std::vector<PlayedNote> played = find_played_notes(resample(take, training_rate_hz)).notes;
  std::vector<NoteEvidence> notes(played.size());
  parallel_for(notes.size(), [&, bins = chosen_bins(options)](std::size_t index) {
    notes[index] = gather_evidence(played[index], bins);
  });
  return assemble(required_part(notes, options, ""), options);
}

Json describe_training(const Training& training) {
  Json document = describe_dictionary(training.dictionary);
  document["warnings"] = training.warnings;
  document["takes"] = Json::array();
  for (const TrainedTake& take : training.takes) {
    document["takes"].push_back({{"source", take.source},
                                 {"midi_notes", take.notes},
                                 {"problem", take.problem.empty() ? Json() : Json(take.problem)}});
  }
  return document;
}

}  // namespace fuelle
