// What the host reads whole.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "fuelle/analysis/bank/bank.h"
#include "fuelle/analysis/capture/pressure_log.h"
#include "fuelle/analysis/io/midi_file.h"
#include "fuelle/analysis/io/scala.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/tracker/dictionary.h"
#include "fuelle/synth/pitch/tuning.h"
#include "targets.h"

namespace fuelle::fuzz {
namespace {

std::string text_of(Input input) {
  return decode_text({reinterpret_cast<const char*>(input.data()), input.size()});
}

// Otherwise no mutation would get past the checksum.
template <typename Header>
Bytes with_checksum_mended(Input input,
                           std::uint32_t (*checksum)(synth::Span<const std::uint8_t>)) {
  Bytes bytes(input.begin(), input.end());
  Header header{};
  if (bytes.size() >= sizeof header) {
    std::memcpy(&header, bytes.data(), sizeof header);
    const std::size_t covered =
        std::clamp<std::size_t>(header.byte_count, sizeof header, bytes.size());
    header.checksum = checksum({bytes.data(), covered});
    std::memcpy(bytes.data(), &header, sizeof header);
  }
  return bytes;
}

void play_tuning(const ScalaScale& scale, const KeyboardMap& map) {
  const Bytes tuning = encode_tuning(scale, map);
  require(synth::pitch::stored_tuning(tuning) != nullptr, "what parses makes a sound tuning");
  constexpr std::array<std::uint8_t, 3> keys = {0, 127, 61};
  play_briefly("mono", {.sample_rate_hz = synth::lowest_rate_hz, .tuning = tuning}, keys, 2);
}

}  // namespace

void midi_file(Input input) {
  const Score score = parse_midi_file(input, "input");
  require(std::ranges::is_sorted(score.events, {}, &ScoreEvent::time_s), "events are in order");
  for (const ScoreNote& note : score.notes()) {
    require(note.span.start_s <= note.span.end_s && note.span.end_s <= score.seconds,
            "a note lies within its score");
  }
  const Score again = parse_midi_file(encode_midi_file(score), "the score as it was saved");
  require(
      again.events.size() == score.events.size() && std::abs(again.seconds - score.seconds) < 1e-4,
      "a score is the same once saved and opened");
}

void bank(Input input) {
  const Bytes bytes = with_checksum_mended<synth::BankHeader>(input, synth::bank_checksum);
  const Bank opened = decode_bank(bytes, "input");
  const std::array<std::uint8_t, 3> keys = {0, opened.reeds[0].label.note, 127};
  play_briefly("bandoneon", {synth::lowest_rate_hz, bytes}, keys, 4);
}

void dictionary(Input input) {
  const Bytes bytes =
      with_checksum_mended<synth::DictionaryHeader>(input, synth::dictionary_checksum);
  decode_dictionary(encode_dictionary(decode_dictionary(bytes, "input")),
                    "the dictionary as it was saved");
  play_briefly("tracker", {16000, bytes}, {}, 16);
}

void pressure_log(Input input) {
  const std::optional<PressureLog> log = parse_pressure_log(text_of(input), "input");
  if (!log) {
    return;
  }
  const auto& [times_s, pressures_pa] = log->curve;
  const auto is_finite = [](double value) { return std::isfinite(value); };
  require(times_s.size() >= 2 && times_s.size() == pressures_pa.size(), "a log has two rows");
  require(std::ranges::is_sorted(times_s), "times rise");
  require(std::ranges::all_of(times_s, is_finite) && std::ranges::all_of(pressures_pa, is_finite),
          "a log is finite");
}

void scala_scale(Input input) {
  play_tuning(parse_scala_scale(text_of(input), "input"), {});
}

void keyboard_map(Input input) {
  play_tuning({2.04, 3.86, 7.02, 8.84, 12}, parse_keyboard_map(text_of(input), "input"));
}

}  // namespace fuelle::fuzz
