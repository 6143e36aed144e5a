// Chords on synthetic strings, with 69 pitches at 60 bins an octave. An item is one frame of audio.
#include <benchmark/benchmark.h>

#include "fuelle/analysis/tracker/batch.h"
#include "fuelle/datasets/string_model.h"

namespace fuelle {
namespace {

template <bool in_batch>
void time_tracker(benchmark::State& state) {
  const Sound input = pluck_score(random_chords(8, 40, 76, 0.5, 1), 44100);
  const Patch patch = {&engine_named("tracker"), std::make_shared<const Bytes>(demo_dictionary())};
  const Dictionary dictionary = decode_dictionary(*patch.data, "");
  for ([[maybe_unused]] const auto repeat : state) {
    benchmark::DoNotOptimize(in_batch ? track_in_batch(input, dictionary)
                                      : track_sound(input, patch));
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(input.samples));
}

BENCHMARK(time_tracker<true>)
    ->Name("Tracker frame/the paper's method, in Eigen")
    ->MeasureProcessCPUTime()
    ->Repetitions(2);
BENCHMARK(time_tracker<false>)
    ->Name("Tracker frame/Fuelle")
    ->MeasureProcessCPUTime()
    ->Repetitions(2);

}  // namespace
}  // namespace fuelle
