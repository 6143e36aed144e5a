#include "fuelle/analysis/base/interrupt.h"

#include <atomic>

#include "fuelle/analysis/base/error.h"

namespace fuelle {
namespace {

std::atomic<bool> stop_requested = false;

}  // namespace

void request_stop() {
  stop_requested = true;
}

void clear_stop_request() {
  stop_requested = false;
}

bool is_stop_requested() {
  return stop_requested;
}

void stop_if_requested() {
  if (stop_requested) {
    throw RigError("interrupted");
  }
}

}  // namespace fuelle
