#include "long_call.h"

#include <chrono>

#include "fuelle/analysis/io/text_file.h"

namespace fuelle::python {

LongCall::LongCall(py::object progress) : progress_(std::move(progress)) {}

LongCall::~LongCall() {
  if (raised_) {
    clear_stop_request();
  }
}

void LongCall::with_python(const std::function<void()>& action) {
  const py::gil_scoped_acquire gil;
  try {
    if (!raised_) {
      action();
    }
  } catch (...) {
    raised_ = std::current_exception();
    request_stop();
  }
}

Progress LongCall::progress() {
  return [this](std::string_view task, std::size_t done, std::size_t total) {
    with_python([&] {
      if (!progress_.is_none()) {
        progress_(decode_text(task), done, total);
      }
    });
    stop_if_requested();
  };
}

void LongCall::run_released(const std::function<void()>& work) {
  using Clock = std::chrono::steady_clock;
  Clock::time_point last_asked = Clock::now();
  const StopWatcher watcher([&] {
    if (Clock::now() - last_asked > std::chrono::milliseconds(50)) {
      last_asked = Clock::now();
      with_python([] {
        if (PyErr_CheckSignals() != 0) {
          throw py::error_already_set();
        }
      });
    }
  });

  std::exception_ptr failure;
  {
    const py::gil_scoped_release released;
    try {
      work();
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
  }
  if (raised_ || failure) {
    std::rethrow_exception(raised_ ? raised_ : failure);
  }
}

}  // namespace fuelle::python
