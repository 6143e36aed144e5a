#include "fuelle/analysis/capture/take_name.h"

#include <algorithm>

#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/text.h"

namespace fuelle {
namespace {

bool is_one_of(std::string_view word, std::string_view spellings) {
  const std::vector<std::string> known = words(spellings);
  return std::ranges::find(known, lower_case(trimmed(word))) != known.end();
}

}  // namespace

std::optional<Hand> parse_hand(std::string_view word) {
  if (is_one_of(word, "left lh izq izquierda links")) {
    return Hand::left;
  }
  return is_one_of(word, "right rh der derecha rechts") ? std::optional(Hand::right) : std::nullopt;
}

std::optional<Direction> parse_direction(std::string_view word) {
  if (is_one_of(word, "open opening pull draw abriendo abre zug")) {
    return Direction::open;
  }
  return is_one_of(word, "close closing push cerrando cierra druck")
             ? std::optional(Direction::close)
             : std::nullopt;
}

std::optional<Rank> parse_rank(std::string_view word) {
  if (is_one_of(word, "octave oct octava oktave")) {
    return Rank::octave;
  }
  if (is_one_of(word, "unison")) {
    return Rank::unison;
  }
  return is_one_of(word, "fundamental fund grundton") ? std::optional(Rank::fundamental)
                                                      : std::nullopt;
}

TakeName parse_take_name(std::string_view stem) {
  // A0, the piano's lowest. Smaller numbers count takes.
  constexpr int lowest_numbered_note = 21;
  TakeName name;
  std::vector<int> numbers;
  bool counts_takes = false;
  for (const std::string& word : words(stem, " _-.,()[]/")) {
    name.hand = parse_hand(word).value_or(name.hand);
    name.direction = parse_direction(word).value_or(name.direction);
    name.rank = name.rank ? name.rank : parse_rank(word);
    if (const std::optional<int> note = parse_note_name(word)) {
      name.notes.push_back(*note);
    } else if (const int number = parse_note(word).value_or(0);
               number >= lowest_numbered_note && !counts_takes) {
      numbers.push_back(number);
    }
    counts_takes = is_one_of(word, "take toma track rec recording");
  }
  name.notes.insert(name.notes.end(), numbers.begin(), numbers.end());
  return name;
}

}  // namespace fuelle
