#include "fuelle/synth/bandoneon/keymap.h"

#include <algorithm>
#include <cstdlib>

namespace fuelle {
namespace synth {
namespace bandoneon {
namespace {

struct Key {
  Hand hand;
  Direction direction;
  int note;
};

// In quarter semitones. The left hand's resonator colours it as much as a tritone's transposition
// would; the two directions differ by less than a semitone's.
int misfit(const ReedLabel& reed, const Key& key) {
  const bool other_hand = reed.hand != Hand::unknown && reed.hand != key.hand;
  const bool other_direction =
      reed.direction != Direction::unknown && reed.direction != key.direction;
  // A reed raised loses its top partials, so a tie goes to the one above.
  const bool raised = reed.note < key.note;
  return 4 * std::abs(reed.note - key.note) + (other_hand ? 24 : 0) + (other_direction ? 2 : 0) +
         (raised ? 1 : 0);
}

template <typename Filter>
std::uint16_t nearest_reed(Span<const ReedRecord> reeds, const Key& key, Filter may_play) {
  std::uint16_t best = no_reed;
  for (std::size_t index = 0; index < reeds.size(); ++index) {
    const ReedLabel& reed = reeds[index].label;
    if (may_play(reed) && (best == no_reed || misfit(reed, key) < misfit(reeds[best].label, key))) {
      best = static_cast<std::uint16_t>(index);
    }
  }
  return best;
}

std::uint16_t second_reed(Span<const ReedRecord> reeds, const Key& key, const ReedLabel& first) {
  const std::uint16_t partner = nearest_reed(reeds, key, [&](const ReedLabel& reed) {
    return reed.rank != Rank::fundamental && reed.note == first.note && reed.hand == first.hand &&
           reed.direction == first.direction;
  });
  if (partner != no_reed || first.company != Company::declared_alone) {
    return partner;
  }
  // Its octave reed is still to be recorded, unless the instrument's octave reeds end below it.
  const auto is_octave = [](const ReedLabel& reed) { return reed.rank == Rank::octave; };
  const bool has_octave = std::any_of(reeds.begin(), reeds.end(), [&](const ReedRecord& reed) {
    return is_octave(reed.label) && reed.label.note >= first.note;
  });
  return has_octave ? nearest_reed(reeds, key, is_octave) : no_reed;
}

KeyReeds reeds_for(Span<const ReedRecord> reeds, const Key& key) {
  KeyReeds chosen;
  chosen.first = nearest_reed(reeds, key,
                              [](const ReedLabel& reed) { return reed.rank == Rank::fundamental; });
  if (chosen.first == no_reed) {
    chosen.first = nearest_reed(reeds, key, [](const ReedLabel&) { return true; });
  } else {
    chosen.second = second_reed(reeds, key, reeds[chosen.first].label);
  }
  chosen.misfit = static_cast<std::uint16_t>(misfit(reeds[chosen.first].label, key));
  return chosen;
}

}  // namespace

Keymap::Keymap(const BankView& bank) {
  for (const Hand hand : {Hand::right, Hand::left}) {
    for (const Direction direction : {Direction::open, Direction::close}) {
      for (int note = 0; note < midi_notes; ++note) {
        keys_[static_cast<int>(hand)][static_cast<int>(direction)][note] =
            reeds_for(bank.reeds(), {hand, direction, note});
      }
    }
  }
}

Hand Keymap::hand_for(int channel, Direction direction, int note) const {
  if (channel < 2) {
    return static_cast<Hand>(channel);
  }
  const int right = key(Hand::right, direction, note).misfit;
  const int left = key(Hand::left, direction, note).misfit;
  constexpr int middle_c = 60;
  return left < right || (left == right && note < middle_c) ? Hand::left : Hand::right;
}

int Keymap::reach(const BankView& bank, std::size_t reed) const {
  int reach = -1;
  for (const auto& directions : keys_) {
    for (const auto& notes : directions) {
      for (int note = 0; note < midi_notes; ++note) {
        if (notes[note].first == reed || notes[note].second == reed) {
          reach = std::max({reach, 0, note - bank.reeds()[reed].label.note});
        }
      }
    }
  }
  return reach;
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
