// Which note each button sounds, with the bellows opening and closing.
#pragma once

#include <cstdint>

#include "fuelle/synth/bank/format.h"
#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

struct Button {
  std::uint8_t open_note;
  std::uint8_t close_note;

  constexpr std::uint8_t note(Direction direction) const {
    return direction == Direction::open ? open_note : close_note;
  }
};

struct Layout {
  Span<const Button> right;
  Span<const Button> left;

  constexpr Span<const Button> buttons(Hand hand) const {
    return hand == Hand::right ? right : left;
  }
};

// The 142-tone Rheinische layout of tango. Buttons go row by row as on the makers' charts.
extern const Layout rheinische_142;

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
