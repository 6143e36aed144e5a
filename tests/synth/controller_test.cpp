#include "fuelle/synth/bandoneon/controller.h"

#include <set>

#include "fuelle/analysis/bank/describe.h"
#include "fuelle/analysis/io/table.h"
#include "fuelle/synth/dsp/random.h"
#include "support/testing.h"

namespace fuelle {
namespace {

using synth::bandoneon::Controller;
using synth::bandoneon::rheinische_142;

std::vector<Bytes> bytes_of(synth::Span<const synth::MidiMessage> messages) {
  std::vector<Bytes> all;
  for (const synth::MidiMessage message : messages) {
    all.push_back({message.status, message.data1, message.data2});
  }
  return all;
}

TEST(Controller, ChangesAHeldButtonsNoteWhenTheBellowsTurn) {
  const synth::bandoneon::Button button = rheinische_142.left[3];
  ASSERT_NE(button.open_note, button.close_note);
  Controller controller;
  EXPECT_THAT(
      bytes_of(controller.scan({0, 8}, -1500)),
      ElementsAre(Bytes{0xB0, 80, 0}, Bytes{0xB0, 11, 127}, Bytes{0x91, button.open_note, 100}));
  EXPECT_THAT(bytes_of(controller.scan({0, 8}, -1500)), IsEmpty());
  // Noise around zero turns nothing.
  EXPECT_THAT(bytes_of(controller.scan({0, 8}, 4)), ElementsAre(Bytes{0xB0, 11, 0}));
  EXPECT_THAT(bytes_of(controller.scan({0, 8}, 1500.0F / 8)),
              ElementsAre(Bytes{0x81, button.open_note, 64}, Bytes{0xB0, 80, 127},
                          Bytes{0xB0, 11, 64}, Bytes{0x91, button.close_note, 100}));
}

// From none of them to all, since a thin chord and a full one go wrong in different ways.
std::uint64_t any_buttons(synth::Random& random) {
  const std::uint32_t held_in_8 = random.bits() % 9;
  std::uint64_t buttons = 0;
  for (int button = 0; button < 64; ++button) {
    buttons = buttons << 1 | (random.bits() % 8 < held_in_8 ? 1 : 0);
  }
  return buttons;
}

TEST(Controller, NeverDoublesANoteOrLeavesOneOn) {
  synth::Random random(1);
  for (int trial = 0; trial < 200 && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    Controller controller;
    std::set<std::pair<int, int>> held;
    const auto follow = [&](synth::Span<const synth::MidiMessage> messages) {
      for (const synth::MidiMessage message : messages) {
        const std::pair<int, int> key = {message.channel(), message.data1};
        EXPECT_TRUE(message.kind() != synth::MidiKind::note_on || held.insert(key).second);
        EXPECT_TRUE(message.kind() != synth::MidiKind::note_off || held.erase(key) == 1U);
      }
    };
    // Half of the trials stay near zero, where the bellows may or may not turn.
    const float most_pa = trial % 2 == 0 ? 640 : 40;
    for (std::uint32_t scans = random.bits() % 100; scans > 0; --scans) {
      const std::uint64_t right = any_buttons(random);
      const std::uint64_t left = any_buttons(random);
      follow(controller.scan({right, left}, most_pa * random.bipolar()));
    }
    follow(controller.scan({}, 0));
    EXPECT_THAT(held, IsEmpty());
  }
}

TEST(Controller, HasTheTonesOfThePublishedLayout) {
  REQUIRE_DATA("bandoneon-layout");
  const Table table =
      read_table(test_data("bandoneon-layout/rheinische142.csv"), [](const TableRow& row) {
        return row.cells.size() == 3;
      }).value_or(Table());
  std::set<std::vector<std::string>> published;
  for (const TableRow& row : std::span(table.rows).subspan(1)) {
    published.insert(row.cells);
  }
  std::set<std::vector<std::string>> ours;
  for (const Hand hand : {Hand::right, Hand::left}) {
    for (const synth::bandoneon::Button& button : rheinische_142.buttons(hand)) {
      ours.insert({hand_name(hand), "open", std::to_string(button.open_note)});
      ours.insert({hand_name(hand), "close", std::to_string(button.close_note)});
    }
  }
  EXPECT_EQ(ours, published);
  EXPECT_EQ(rheinische_142.left.size() + rheinische_142.right.size(), 71);
}

}  // namespace
}  // namespace fuelle
