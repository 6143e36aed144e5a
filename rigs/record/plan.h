// Which takes make up an instrument, in the order in which they are asked for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuelle/analysis/capture/take_name.h"

namespace fuelle {

struct PlannedTake {
  int note = 0;
  Hand hand = Hand::unknown;
  Direction direction = Direction::unknown;
  // Empty where both reeds sound.
  std::optional<Rank> rank;

  // "left_open_F#3_octave".
  std::string stem() const;
  // "left hand, opening, F#3, the octave reed alone".
  std::string prompt() const;
  TakeName name() const { return {{note}, hand, direction, rank}; }
};

struct PlanChoice {
  // Unknown means both.
  Hand hand = Hand::unknown;
  Direction direction = Direction::unknown;
  // Any instrument's. With none, those of the 142-tone layout.
  std::vector<int> notes;
  // With none, a key's reeds are recorded together.
  std::vector<Rank> ranks;
};

// Rank by rank and hand by hand, since muting a rank means opening the instrument.
std::vector<PlannedTake> plan_takes(const PlanChoice& choice);

}  // namespace fuelle
