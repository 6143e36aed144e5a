// A page on what capture found. Pictures and sounds go in a folder beside it as each take is
// captured, so memory does not grow with the set.
//
//   CaptureReport report(path, list.takes.size());
//   report.finish(capture_set(list, options, progress, report.observer()), "My bandoneon");
#pragma once

#include <string>
#include <vector>

#include "fuelle/analysis/capture/capture.h"
#include "fuelle/analysis/report/plot.h"

namespace fuelle {

class CaptureReport {
 public:
  // A path that does not end in ".html" is a folder for "index.html".
  CaptureReport(const Path& path, std::size_t takes);

  TakeObserver observer();
  void finish(const Capture& capture, const std::string& title) const;

  const Path& page() const { return page_; }

 private:
  void add_take(std::size_t index, const Take& take, const CapturedTake& captured);

  Path page_;
  Path files_;
  // By take.
  std::vector<Html> media_;
};

// The take's own gesture, played by the engine from the take's own reeds, at the recorded level.
Sound resynthesise(const Take& take, const CapturedTake& captured);

struct CaptureExtras {
  // A folder of press and release samples.
  std::optional<Path> key_sounds;
  std::optional<Path> report;
};

// All that `fuelle capture` does, but for writing the bank.
Capture capture_and_report(const TakeList& list, const std::string& title,
                           const CaptureOptions& options, const CaptureExtras& extras,
                           const Progress& progress);
// Where the page of a report to `path` is.
Path capture_report_page(const Path& path);

}  // namespace fuelle
