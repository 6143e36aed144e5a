// Capture on public recordings, against the figures published with them.
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/table.h"
#include "support/signals.h"
#include "support/takes.h"
#include "support/testing.h"

namespace fuelle {
namespace {

Table published(const std::string& name) {
  return read_table(test_data(name), [](const TableRow& row) { return row.cells.size() > 3; })
      .value_or(Table());
}

// With no notes.csv and no names to go by.
TakeList anonymous(const std::string& set) {
  TakeList list = find_takes(test_data(set));
  std::ranges::for_each(list.takes, [](TakeFile& take) { take.name = {}; });
  return list;
}

const TakeSummary& take_named(const Capture& capture, std::string_view start) {
  return capture.takes.at(static_cast<std::size_t>(
      std::ranges::find_if(
          capture.takes, [&](const TakeSummary& take) { return take.source.starts_with(start); }) -
      capture.takes.begin()));
}

TEST(Recordings, PressureTakesGiveTheirModelsPitchAndSlope) {
  REQUIRE_DATA("pressure-takes");
  const Capture capture = capture_folder(test_data("pressure-takes"));
  const Table truth = published("pressure-takes/truth.csv");
  ASSERT_THAT(truth.rows, SizeIs(7));
  for (const TableRow& row : std::span(truth.rows).subspan(1)) {
    const TakeSummary& take = take_named(capture, row.cell(0));
    ASSERT_THAT(take.reeds, SizeIs(1));
    expect_detune(take.reeds[0],
                  {truth.number(row, 2).value_or(0), truth.number(row, 3).value_or(0)});
    EXPECT_THAT(take.redo, IsEmpty());
  }
}

TEST(Recordings, EveryNoteIsFoundFromItsSoundAloneAndMostPairsAreSeparated) {
  for (const auto& [set, least_pairs] :
       {std::pair("bandoneon", 7), {"harmonium", 23}, {"accordion-musette", 17}}) {
    REQUIRE_DATA(set);
    const Capture capture = capture_set(anonymous(set), {});
    const Table notes = published(std::string(set) + "/notes.csv");
    int pairs = 0;
    for (const TableRow& row : std::span(notes.rows).subspan(1)) {
      const TakeSummary& take = take_named(capture, row.cell(0));
      EXPECT_EQ(take.reeds.at(0).label.note, notes.number(row, 1)) << take.source;
      EXPECT_THAT(take.redo, IsEmpty()) << take.source;
      const Rank second =
          row.cell(5).find("musette") != std::string::npos ? Rank::unison : Rank::octave;
      EXPECT_TRUE(take.reeds.size() == 1 || take.reeds[1].label.rank == second) << take.source;
      pairs += take.reeds.size() == 2 ? 1 : 0;
    }
    EXPECT_GE(pairs, least_pairs) << set;
  }
}

TEST(Recordings, ReedPairsAreWithinHalfACentOfTheCombinedTakesOwnPeaks) {
  REQUIRE_DATA("accordion-reed-pairs");
  const Capture capture = capture_folder(test_data("accordion-reed-pairs"));
  for (const std::string note : {"C4", "D4", "F4", "A4"}) {
    const TakeSummary& combined = take_named(capture, "combined_" + note);
    ASSERT_THAT(combined.reeds, SizeIs(2));
    const Sound sound =
        mean_of_channels(read_audio(test_data("accordion-reed-pairs") / combined.source));
    for (const std::string reed : {"reed1_", "reed2_"}) {
      const TakeSummary& alone = take_named(capture, reed + note);
      ASSERT_THAT(alone.reeds, SizeIs(1));
      // The third partials are strong, and far enough apart for a plain transform to show each.
      std::pair<double, double> peak = {-200, 0};
      for (int step = -60; step <= 60; ++step) {
        const double hz = alone.reeds[0].label.hz + 0.004 * step;
        peak = std::max(peak, {tone_db(sound, 3 * hz), hz});
      }
      const auto error_cents = [&](const Reed& one) {
        return std::abs(cents_between(peak.second, one.label.hz));
      };
      EXPECT_LT(std::min(error_cents(combined.reeds[0]), error_cents(combined.reeds[1])), 0.5)
          << reed << note;
    }
  }
}

}  // namespace
}  // namespace fuelle
