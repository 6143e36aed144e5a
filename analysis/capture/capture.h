// From a set of takes to a bank.
//
//   const Capture capture = capture_set(find_takes(folder), {});
//   write_bytes(path, encode_bank(capture.bank));
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/capture/capture_take.h"
#include "fuelle/analysis/io/json.h"

namespace fuelle {

struct Capture {
  // By note. Of several takes of one reed, it holds that with the fewest flaws.
  Bank bank;
  // In the order of the list.
  std::vector<TakeSummary> takes;
  // About the set as a whole.
  std::vector<std::string> warnings;

  bool in_bank(const Reed& reed) const;
};

// Sees each usable take while its audio is in memory. It is called from several threads at once.
using TakeObserver = std::function<void(std::size_t index, const Take&, const CapturedTake&)>;

// A take that cannot be used is listed to redo. Throws only if none can.
Capture capture_set(const TakeList& list, const CaptureOptions& options,
                    const Progress& progress = no_progress, const TakeObserver& observer = {});

Json describe_capture(const Capture& capture);

}  // namespace fuelle
