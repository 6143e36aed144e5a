// What a take is said to be. Nothing here has been checked against its sound.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "fuelle/analysis/bank/bank.h"

namespace fuelle {

struct TakeName {
  // Every part of the name that could be the note, likeliest first: "57_a", "03_Bb4".
  std::vector<int> notes;
  Hand hand = Hand::unknown;
  Direction direction = Direction::unknown;
  // Giving one says that the reed was recorded by itself.
  std::optional<Rank> rank;
};

// Each takes one word, in English, Spanish or German.
std::optional<Hand> parse_hand(std::string_view word);
std::optional<Direction> parse_direction(std::string_view word);
std::optional<Rank> parse_rank(std::string_view word);

// `stem` has no extension, and may start with folders: "left/open_F#3".
TakeName parse_take_name(std::string_view stem);

}  // namespace fuelle
