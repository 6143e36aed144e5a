#include "fuelle/rigs/record/plan.h"

#include <set>
#include <tuple>

#include "fuelle/analysis/bank/describe.h"
#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/synth/bandoneon/layout.h"

namespace fuelle {

std::string PlannedTake::stem() const {
  return reed_name(note, hand, direction, rank.value_or(Rank::fundamental)) +
         (rank == Rank::fundamental ? "_fundamental" : "");
}

std::string PlannedTake::prompt() const {
  std::vector<std::string> parts;
  if (hand != Hand::unknown) {
    parts.push_back(hand_name(hand) + " hand");
  }
  if (direction != Direction::unknown) {
    parts.emplace_back(direction == Direction::open ? "opening" : "closing");
  }
  parts.push_back(note_name(note));
  if (rank) {
    parts.emplace_back(rank == Rank::octave ? "the octave reed alone"
                                            : "the fundamental reed alone");
  }
  return joined(parts);
}

std::vector<PlannedTake> plan_takes(const PlanChoice& choice) {
  std::set<std::tuple<Hand, int, Direction>> tones;
  for (const int note : choice.notes) {
    tones.emplace(choice.hand, note, choice.direction);
  }
  for (const Hand hand : {Hand::right, Hand::left}) {
    for (const Direction direction : {Direction::open, Direction::close}) {
      const bool chosen = choice.notes.empty() &&
                          (choice.hand == Hand::unknown || choice.hand == hand) &&
                          (choice.direction == Direction::unknown || choice.direction == direction);
      for (const synth::bandoneon::Button& button :
           synth::bandoneon::rheinische_142.buttons(hand)) {
        if (chosen) {
          tones.emplace(hand, button.note(direction), direction);
        }
      }
    }
  }
  std::vector<std::optional<Rank>> ranks(choice.ranks.begin(), choice.ranks.end());
  ranks.resize(std::max<std::size_t>(ranks.size(), 1));
  std::vector<PlannedTake> takes;
  for (const std::optional<Rank> rank : ranks) {
    for (const auto& [hand, note, direction] : tones) {
      takes.push_back({note, hand, direction, rank});
    }
  }
  return takes;
}

}  // namespace fuelle
