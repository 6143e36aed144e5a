#include "fuelle/analysis/capture/capture.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "fuelle/analysis/bank/describe.h"
#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/interrupt.h"
#include "fuelle/analysis/base/parallel.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/capture/laws.h"

namespace fuelle {
namespace {

using Slot = std::tuple<std::uint8_t, Hand, Direction, Rank>;

Slot slot_of(const Reed& reed) {
  return {reed.label.note, reed.label.hand, reed.label.direction, reed.label.rank};
}

void forgive(std::vector<TakeSummary>& takes, Flaw flaw,
             const std::function<bool(const TakeSummary&)>& applies) {
  for (TakeSummary& take : takes) {
    std::erase_if(take.redo, [&](const Redo& redo) { return redo.flaw == flaw && applies(take); });
  }
}

// What is true of a whole set is how it was made, and no reason to redo each take.
void judge_set(Capture& capture) {
  // Fewer takes that are off by one interval may be slips of the player.
  constexpr std::size_t fewest_transposed_takes = 3;
  constexpr double least_transposed_share = 0.75;
  std::map<int, std::size_t> takes_by_offset;
  std::size_t named = 0;
  bool all_steady = true;
  for (const TakeSummary& take : capture.takes) {
    if (take.semitones_off) {
      ++takes_by_offset[*take.semitones_off];
      ++named;
    }
    all_steady =
        all_steady && !take.has_pressure && (take.reeds.empty() || take.has(Flaw::no_swell));
  }
  for (const auto& entry : takes_by_offset) {
    const int offset = entry.first;
    if (offset != 0 && entry.second >= fewest_transposed_takes &&
        static_cast<double>(entry.second) >= least_transposed_share * static_cast<double>(named)) {
      const auto distance = static_cast<std::size_t>(std::abs(offset));
      capture.warnings.push_back(fmt::format(
          "{} sound {} {} than their names say, and are filed as they sound",
          counted(entry.second, "take"),
          distance % 12 == 0 ? counted(distance / 12, "octave") : counted(distance, "semitone"),
          offset < 0 ? "lower" : "higher"));
      forgive(capture.takes, Flaw::wrong_note,
              [&](const TakeSummary& take) { return take.semitones_off == offset; });
    }
  }
  if (all_steady) {
    capture.warnings.emplace_back(
        "these are steady notes with no pressure log, so each reed has one table, and only its "
        "level follows the bellows");
    forgive(capture.takes, Flaw::no_swell, [](const TakeSummary&) { return true; });
  }
}

std::vector<Reed> choose_reeds(std::vector<TakeSummary>& takes) {
  std::vector<TakeSummary*> by_merit(takes.size());
  std::ranges::transform(takes, by_merit.begin(), [](TakeSummary& take) { return &take; });
  std::ranges::stable_sort(by_merit, {}, [](const TakeSummary* take) {
    return std::tuple(take->has(Flaw::wrong_note), take->redo.size(), !take->has_pressure,
                      -std::ssize(take->reeds));
  });
  std::map<Slot, const Reed*> slots;
  for (TakeSummary* take : by_merit) {
    const auto rival = take->reeds.empty() ? slots.end() : slots.find(slot_of(take->reeds[0]));
    if (rival != slots.end()) {
      take->warnings.push_back(fmt::format(
          "{} is a take of the same reed, and is in the bank instead", rival->second->source));
      continue;
    }
    for (const Reed& reed : take->reeds) {
      slots.emplace(slot_of(reed), &reed);
    }
  }
  std::vector<Reed> reeds;
  reeds.reserve(slots.size());
  for (const auto& entry : slots) {
    reeds.push_back(*entry.second);
  }
  return reeds;
}

// A take so strange that its figures are out of range must not spoil the bank.
void require_playable(const std::vector<Reed>& reeds) {
  try {
    require_bank(encode_bank({fit_instrument(reeds), reeds}), {});
  } catch (const InputError&) {
    throw InputError("it gives figures that no reed could have; check the recording and its log");
  }
}

}  // namespace

bool Capture::in_bank(const Reed& reed) const {
  const auto found = std::ranges::lower_bound(bank.reeds, slot_of(reed), {}, slot_of);
  return found != bank.reeds.end() && slot_of(*found) == slot_of(reed) &&
         found->source == reed.source;
}

Capture capture_set(const TakeList& list, const CaptureOptions& options, const Progress& progress,
                    const TakeObserver& observer) {
  Capture capture{.takes = std::vector<TakeSummary>(list.takes.size()), .warnings = list.warnings};
  const auto capture_one = [&](std::size_t index) {
    stop_if_requested();
    const TakeFile& file = list.takes[index];
    Take take;
    CapturedTake captured;
    try {
      take = load_take(file, options.recording);
      captured = capture_take(take, file.name, file.source, options);
      require_playable(captured.summary.reeds);
    } catch (const InputError& error) {
      capture.takes[index] = {.source = file.source, .redo = {{Flaw::unusable, error.what()}}};
      return;
    }
    if (observer) {
      observer(index, take, captured);
    }
    capture.takes[index] = std::move(captured.summary);
  };
  parallel_for(list.takes.size(), capture_one, "Capturing", progress);

  judge_set(capture);
  capture.bank.reeds = choose_reeds(capture.takes);
  if (capture.bank.reeds.empty()) {
    throw InputError("no take can be used. {}: {}", capture.takes.at(0).source,
                     capture.takes[0].redo.at(0).detail);
  }
  capture.bank.instrument = fit_instrument(capture.bank.reeds);
  return capture;
}

Json describe_capture(const Capture& capture) {
  Json reeds = Json::array();
  Json redo = Json::array();
  Json warnings = capture.warnings;
  double seconds = 0;
  for (const TakeSummary& take : capture.takes) {
    seconds += take.seconds;
    for (const Reed& reed : take.reeds) {
      reeds.push_back(describe_reed(reed, find_partner(reed, take.reeds),
                                    capture.bank.instrument.concert_pitch_hz));
      reeds.back()["in_bank"] = capture.in_bank(reed);
    }
    for (const Redo& reason : take.redo) {
      redo.push_back(
          {{"source", take.source}, {"reason", flaw_name(reason.flaw)}, {"detail", reason.detail}});
    }
    for (const std::string& warning : take.warnings) {
      warnings.push_back(fmt::format("{}: {}", take.source, warning));
    }
  }
  return {{"takes", capture.takes.size()},
          {"recorded_s", seconds},
          {"instrument", describe_instrument(capture.bank.instrument)},
          {"reeds", reeds},
          {"redo", redo},
          {"warnings", warnings}};
}

}  // namespace fuelle
