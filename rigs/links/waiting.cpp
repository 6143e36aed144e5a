#include "fuelle/rigs/links/waiting.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <thread>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/interrupt.h"

namespace fuelle {
namespace {

using Seconds = std::chrono::duration<double>;

std::atomic<bool> abandoned_threads = false;

}  // namespace

double host_now_s() {
  return Seconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void sleep_s(double seconds) {
  const double end_s = host_now_s() + seconds;
  do {
    std::this_thread::sleep_for(Seconds(std::clamp(end_s - host_now_s(), 0.0, 0.02)));
    stop_if_requested();
  } while (host_now_s() < end_s);
}

void keep_trying(double timeout_s, const std::function<void()>& attempt) {
  for (const double end_s = host_now_s() + timeout_s;; sleep_s(0.1)) {
    try {
      attempt();
      return;
    } catch (const RigError&) {
      if (host_now_s() >= end_s) {
        throw;
      }
    }
  }
}

bool finishes_within(double timeout_s, std::function<void()> call) {
  std::packaged_task<void()> task(std::move(call));
  std::future<void> done = task.get_future();
  std::thread thread(std::move(task));
  if (done.wait_for(Seconds(timeout_s)) != std::future_status::ready) {
    thread.detach();
    abandoned_threads = true;
    return false;
  }
  thread.join();
  done.get();
  return true;
}

bool has_abandoned_threads() {
  return abandoned_threads;
}

}  // namespace fuelle
