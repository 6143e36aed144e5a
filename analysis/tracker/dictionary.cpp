#include "fuelle/analysis/tracker/dictionary.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "fuelle/analysis/bank/bank.h"
#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/synth/tracker/spectrum.h"

namespace fuelle {
namespace {

constexpr std::size_t largest_dictionary_bytes = 16 * megabyte;

std::vector<float> shifted_template(const std::vector<float>& bins, int semitones,
                                    int bins_per_semitone) {
  const auto emphasis = [&](std::ptrdiff_t bin) {
    return synth::tracker::ConstantQ::emphasis(
        synth::first_bin_note + static_cast<float>(bin) / static_cast<float>(bins_per_semitone));
  };
  std::vector<float> moved(bins.size());
  for (std::ptrdiff_t bin = 0; bin < std::ssize(bins); ++bin) {
    if (const std::ptrdiff_t from = bin - semitones * bins_per_semitone;
        from >= 0 && from < std::ssize(bins)) {
      moved[static_cast<std::size_t>(bin)] =
          bins[static_cast<std::size_t>(from)] / emphasis(from) * emphasis(bin);
    }
  }
  const float sum = std::reduce(moved.begin(), moved.end(), 1e-20F);
  std::ranges::transform(moved, moved.begin(),
                         [&](float bin) { return std::min(bin / sum, 1.0F); });
  return moved;
}

void require_dictionary(std::span<const std::uint8_t> bytes, const std::string& source) {
  require_sound(synth::check_dictionary({bytes.data(), bytes.size()}), source, "dictionary",
                "fuelle train");
}

double median_of(const InstrumentPart& part, float synth::PitchRecord::*figure) {
  std::vector<double> values;
  for (const auto& entry : part.heard) {
    values.push_back(entry.second.record.*figure);
  }
  return median(values);
}

}  // namespace

NoteTemplates Dictionary::templates_of(const InstrumentPart& part, int note) const {
  // Of two as near, the higher has no partials missing from the top.
  const auto& [nearest, heard] = *std::ranges::min_element(
      part.heard, {}, [&](const auto& entry) { return std::abs(entry.first - note - 0.1); });
  NoteTemplates templates = heard;
  if (nearest != note) {
    templates.record.notes_heard = 0;
    for (std::vector<float>& bins : templates.stages) {
      bins = shifted_template(bins, note - nearest, bins_per_octave / 12);
    }
  }
  return templates;
}

Bytes encode_dictionary(const Dictionary& dictionary) {
  std::vector<synth::DictionaryPart> parts;
  std::vector<float> rows;
  for (const InstrumentPart& part : dictionary.parts) {
    synth::DictionaryPart& stored = parts.emplace_back();
    part.name.copy(stored.name, sizeof stored.name - 1);
    for (int note = dictionary.lowest_note; note <= dictionary.highest_note; ++note) {
      const NoteTemplates templates = dictionary.templates_of(part, note);
      stored.pitches[note - synth::lowest_tracked_note] = templates.record;
      for (const std::vector<float>& bins : templates.stages) {
        rows.resize(rows.size() + synth::template_padding);
        rows.insert(rows.end(), bins.begin(), bins.end());
        rows.resize(rows.size() + synth::template_padding);
      }
    }
  }

  synth::DictionaryHeader header = {
      .version = synth::dictionary_version,
      .bins_per_semitone = static_cast<std::uint32_t>(dictionary.bins_per_octave / 12),
      .lowest_note = static_cast<std::uint32_t>(dictionary.lowest_note),
      .highest_note = static_cast<std::uint32_t>(dictionary.highest_note),
      .part_count = static_cast<std::uint32_t>(parts.size())};
  std::ranges::copy(synth::dictionary_magic, header.magic);
  const std::size_t part_bytes = std::span(parts).size_bytes();
  Bytes bytes(sizeof header + part_bytes + std::span(rows).size_bytes());
  std::memcpy(&bytes[sizeof header], parts.data(), part_bytes);
  std::memcpy(&bytes[sizeof header + part_bytes], rows.data(), std::span(rows).size_bytes());
  header.byte_count = static_cast<std::uint32_t>(bytes.size());
  std::memcpy(bytes.data(), &header, sizeof header);
  header.checksum = synth::dictionary_checksum(bytes);
  std::memcpy(bytes.data(), &header, sizeof header);
  return bytes;
}

Dictionary decode_dictionary(std::span<const std::uint8_t> bytes, const std::string& source) {
  require_dictionary(bytes, source);
  const synth::DictionaryView view({bytes.data(), bytes.size()});
  const synth::DictionaryHeader& header = view.header();
  Dictionary dictionary = {static_cast<int>(12 * header.bins_per_semitone),
                           static_cast<int>(header.lowest_note),
                           static_cast<int>(header.highest_note)};
  for (std::size_t index = 0; index < header.part_count; ++index) {
    InstrumentPart& part =
        dictionary.parts.emplace_back(InstrumentPart{decode_text(view.parts()[index].name)});
    for (std::size_t pitch = 0; pitch < header.pitches(); ++pitch) {
      // A part that was heard only outside the range keeps its nearest filled pitches.
      const bool is_last_chance = pitch + 1 == header.pitches() && part.heard.empty();
      if (view.record(index, pitch).notes_heard > 0 || is_last_chance) {
        NoteTemplates& templates = part.heard[dictionary.lowest_note + static_cast<int>(pitch)];
        templates.record = view.record(index, pitch);
        for (const synth::NoteStage stage : {synth::NoteStage::attack, synth::NoteStage::sustain}) {
          templates.stages.at(static_cast<std::size_t>(stage))
              .assign(view.row(index, pitch, stage), view.row(index, pitch, stage) + header.bins());
        }
      }
    }
  }
  return dictionary;
}

Bytes read_dictionary_bytes(const Path& path) {
  Bytes bytes = read_bytes(path, largest_dictionary_bytes);
  require_dictionary(bytes, display_name(path));
  return bytes;
}

Dictionary read_dictionary(const Path& path) {
  return decode_dictionary(read_bytes(path, largest_dictionary_bytes), display_name(path));
}

bool is_dictionary_file(const Path& path) {
  std::error_code ignored;
  if (std::filesystem::file_size(path, ignored) > largest_dictionary_bytes) {
    return false;
  }
  const Bytes bytes = read_bytes(path, largest_dictionary_bytes);
  return synth::check_dictionary(bytes) != synth::BankStatus::not_a_bank;
}

std::vector<std::string> dictionary_warnings(const Dictionary& dictionary) {
  constexpr double least_harmonicity = 0.85;
  std::vector<std::string> warnings;
  for (const InstrumentPart& part : dictionary.parts) {
    if (const double harmonicity = median_of(part, &synth::PitchRecord::harmonicity);
        harmonicity < least_harmonicity) {
      warnings.push_back(
          fmt::format("{}: only {:.0f} % of its sound lies on harmonics, which is too noisy or "
                      "inharmonic to track well; try a pickup, or a quieter room",
                      part.name, 100 * harmonicity));
    }
  }
  return warnings;
}

Json describe_dictionary(const Dictionary& dictionary) {
  Json parts = Json::array();
  for (const InstrumentPart& part : dictionary.parts) {
    Json heard = Json::array();
    Json filled = Json::array();
    for (int note = dictionary.lowest_note; note <= dictionary.highest_note; ++note) {
      (dictionary.templates_of(part, note).record.notes_heard > 0 ? heard : filled).push_back(note);
    }
    parts.push_back({{"name", part.name},
                     {"heard", heard},
                     {"filled", filled},
                     {"harmonicity", median_of(part, &synth::PitchRecord::harmonicity)},
                     {"variability", median_of(part, &synth::PitchRecord::variability)}});
  }
  return {{"bins_per_octave", dictionary.bins_per_octave},
          {"lowest_note", dictionary.lowest_note},
          {"highest_note", dictionary.highest_note},
          {"parts", parts},
          {"warnings", dictionary_warnings(dictionary)}};
}

}  // namespace fuelle
