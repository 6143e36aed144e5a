// Which of a bank's reeds each key plays. Keys that were not recorded borrow the nearest.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/bank/view.h"
#include "fuelle/synth/midi/message.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

constexpr std::uint16_t no_reed = 0xFFFF;

struct KeyReeds {
  std::uint16_t first = no_reed;
  std::uint16_t second = no_reed;
  // How ill the first fits the key, in quarter semitones.
  std::uint16_t misfit = 0;
};

class Keymap {
 public:
  Keymap() = default;
  explicit Keymap(const BankView& bank);

  // Hand and direction are known ones.
  const KeyReeds& key(Hand hand, Direction direction, int note) const {
    return keys_[static_cast<int>(hand)][static_cast<int>(direction)][note];
  }

  // Channel 0 is the right hand and 1 the left. Any other gets the hand that has the note.
  Hand hand_for(int channel, Direction direction, int note) const;

  // The most semitones by which any key raises a reed; negative if no key plays it.
  int reach(const BankView& bank, std::size_t reed) const;

 private:
  KeyReeds keys_[2][2][midi_notes];
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
