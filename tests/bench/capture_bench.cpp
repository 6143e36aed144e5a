// A whole synthetic instrument, from FLAC files to a bank, on all cores. An item is a millisecond
// of recording, so real time takes a million nanoseconds.
#include <benchmark/benchmark.h>

#include "fuelle/analysis/capture/capture.h"
#include "fuelle/datasets/demo_set.h"

namespace fuelle {
namespace {

void real_time(benchmark::State& state) {
  for ([[maybe_unused]] const auto repeat : state) {
    state.SetIterationTime(0.001);
  }
  state.SetItemsProcessed(state.iterations());
}

void capture_instrument(benchmark::State& state) {
  const TemporaryFolder folder;
  write_demo_set(folder.path(), DemoSize::whole_instrument);
  double seconds = 0;
  for ([[maybe_unused]] const auto repeat : state) {
    for (const TakeSummary& take : capture_set(find_takes(folder.path()), {}).takes) {
      seconds += take.seconds;
    }
  }
  state.SetItemsProcessed(static_cast<std::int64_t>(1000 * seconds));
}

BENCHMARK(real_time)->Name("Capture millisecond/real time")->UseManualTime()->Iterations(1);
BENCHMARK(capture_instrument)->Name("Capture millisecond/Fuelle")->UseRealTime()->Iterations(1);

}  // namespace
}  // namespace fuelle
