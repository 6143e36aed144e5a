// Work that runs without the GIL, shows progress, and obeys Ctrl-C.
#pragma once

#include <mutex>
#include <optional>

#include "convert.h"
#include "fuelle/analysis/base/interrupt.h"
#include "fuelle/analysis/base/progress.h"

namespace fuelle::python {

// Python runs signal handlers only on its main thread and only when asked, so the work asks
// whenever it checks whether to stop.
class LongCall {
 public:
  // `progress` is None, or takes a task, a count and a total.
  explicit LongCall(py::object progress = py::none());
  LongCall(const LongCall&) = delete;
  LongCall& operator=(const LongCall&) = delete;
  ~LongCall();

  Progress progress();
  // For the work to call, from any thread. If `action` raises, the work stops and the call raises
  // that.
  void with_python(const std::function<void()>& action);

  template <typename Work>
  auto run(Work work) {
    std::optional<decltype(work())> result;
    run_released([&] { result.emplace(work()); });
    return std::move(*result);  // NOLINT(bugprone-unchecked-optional-access)
  }

  void run_released(const std::function<void()>& work);

 private:
  py::object progress_;
  std::exception_ptr raised_;
};

}  // namespace fuelle::python
