#include "fuelle/datasets/demo_set.h"

#include <set>
#include <tuple>

#include "fuelle/analysis/bank/describe.h"
#include "fuelle/analysis/base/parallel.h"
#include "fuelle/analysis/capture/capture.h"
#include "fuelle/datasets/logger_model.h"
#include "fuelle/synth/bandoneon/layout.h"

namespace fuelle {
namespace {

using DemoKey = std::tuple<Hand, Direction, int>;

std::vector<DemoKey> demo_keys(DemoSize size) {
  std::set<DemoKey> keys;
  if (size == DemoSize::small) {
    for (int step = 0; step < 6; ++step) {
      const Direction direction = step % 2 == 0 ? Direction::open : Direction::close;
      keys.insert(
          {{Hand::left, direction, 38 + 5 * step}, {Hand::right, direction, 59 + 6 * step}});
    }
    return {keys.begin(), keys.end()};
  }
  for (const Hand hand : {Hand::right, Hand::left}) {
    for (const synth::bandoneon::Button& button : synth::bandoneon::rheinische_142.buttons(hand)) {
      keys.insert(
          {{hand, Direction::open, button.open_note}, {hand, Direction::close, button.close_note}});
    }
  }
  return {keys.begin(), keys.end()};
}

void write_demo_take(const Path& folder, const DemoKey& key, Rank rank, std::uint32_t seed) {
  const auto [hand, direction, note] = key;
  ReedModel reed = typical_reed(note + (rank == Rank::octave ? 12 : 0), seed);
  reed.rms = rank == Rank::octave ? (note < 66 ? 0.06 : 0.03) : 0.1;
  Blowing blowing = swell(4, 1550);
  for (double& pressure_pa : blowing.pressure.pressures_pa) {
    pressure_pa *= direction == Direction::open ? -1 : 1;
  }
  write_logged_take(folder / reed_name(note, hand, direction, rank)
                                 .append(rank == Rank::fundamental ? "_fundamental" : ""),
                    blow(reed, blowing), blowing);
}

}  // namespace

void write_demo_set(const Path& folder, DemoSize size, const Progress& progress) {
  const std::vector<DemoKey> keys = demo_keys(size);
  const auto write_one = [&](std::size_t index) {
    write_demo_take(folder, keys[index / 2], index % 2 == 0 ? Rank::fundamental : Rank::octave,
                    static_cast<std::uint32_t>(index));
  };
  parallel_for(2 * keys.size(), write_one, "Making synthetic takes", progress);
}

const Bytes& demo_bank() {
  static const Bytes bank = [] {
    const TemporaryFolder folder;
    write_demo_set(folder.path());
    return encode_bank(capture_set(find_takes(folder.path()), {}).bank);
  }();
  return bank;
}

}  // namespace fuelle
