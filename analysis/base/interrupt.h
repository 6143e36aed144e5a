// Stopping long work in good order, as on Ctrl-C.
#pragma once

#include <functional>

namespace fuelle {

// Safe to call from a signal handler.
void request_stop();
void clear_stop_request();
bool is_stop_requested();
// Throws RigError while a stop is requested.
void stop_if_requested();

// While it lives, stop_if_requested on this thread first calls `look`, which may request a stop.
class StopWatcher {
 public:
  explicit StopWatcher(std::function<void()> look);
  StopWatcher(const StopWatcher&) = delete;
  StopWatcher& operator=(const StopWatcher&) = delete;
  ~StopWatcher();

 private:
  std::function<void()> outer_;
};

}  // namespace fuelle
