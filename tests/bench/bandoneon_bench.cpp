// 64 held notes in blocks of 64 at 48 kHz. An item is one note for one frame.
#include <array>
#include <memory>

#include <benchmark/benchmark.h>
#include <fluidsynth.h>

#include "fuelle/analysis/render/renderer.h"
#include "fuelle/datasets/demo_set.h"
#include "fuelle/synth/dsp/wavetable.h"

namespace fuelle {
namespace {

constexpr int bench_notes = 64;
constexpr int bench_lowest_note = 33;
constexpr int bench_block = 64;

void fluidsynth_bandoneon(benchmark::State& state) {
  const std::unique_ptr<fluid_settings_t, void (*)(fluid_settings_t*)> settings(
      new_fluid_settings(), delete_fluid_settings);
  fluid_settings_setnum(settings.get(), "synth.sample-rate", 48000);
  fluid_settings_setint(settings.get(), "synth.polyphony", 1024);
  fluid_settings_setint(settings.get(), "synth.reverb.active", 0);
  fluid_settings_setint(settings.get(), "synth.chorus.active", 0);
  fluid_settings_setint(settings.get(), "synth.lock-memory", 0);
  const std::unique_ptr<fluid_synth_t, void (*)(fluid_synth_t*)> synth(
      new_fluid_synth(settings.get()), delete_fluid_synth);
  if (fluid_synth_sfload(synth.get(), "/usr/share/sounds/sf2/FluidR3_GM.sf2", 1) == FLUID_FAILED) {
    state.SkipWithError("install fluid-soundfont-gm");
    return;
  }
  fluid_synth_set_interp_method(synth.get(), -1, FLUID_INTERP_LINEAR);
  fluid_synth_program_change(synth.get(), 0, 23);
  for (int note = 0; note < bench_notes; ++note) {
    fluid_synth_noteon(synth.get(), 0, bench_lowest_note + note, 100);
  }
  std::array<float, bench_block> left{};
  std::array<float, bench_block> right{};
  for ([[maybe_unused]] const auto repeat : state) {
    fluid_synth_write_float(synth.get(), bench_block, left.data(), 0, 1, right.data(), 0, 1);
  }
  state.SetItemsProcessed(state.iterations() * bench_notes * bench_block);
}

// With both reeds, wind, and the bellows always moving.
void our_bandoneon(benchmark::State& state) {
  Renderer renderer(bandoneon_patch(demo_bank()), 48000);
  synth::Engine& engine = renderer.start();
  for (int note = 0; note < bench_notes; ++note) {
    engine.handle(synth::note_on(2, bench_lowest_note + note, 100));
  }
  std::array<float, bench_block> left{};
  std::array<float, bench_block> right{};
  int block = 0;
  for ([[maybe_unused]] const auto repeat : state) {
    engine.handle(synth::control_change(0, synth::controllers::expression,
                                        60 + std::abs(block++ / 8 % 128 - 64)));
    engine.render({nullptr, left.data(), right.data(), bench_block});
  }
  state.SetItemsProcessed(state.iterations() * bench_notes * bench_block);
}

// An item is one reed for one frame.
void wavetable_kernel(benchmark::State& state, synth::WavetableKernel add) {
  constexpr std::uint32_t length_log2 = 11;
  const std::vector<std::int16_t> samples(2 * ((1 << length_log2) + 1), 1000);
  synth::WavetableSweep sweep = {
      {samples.data(), &samples[samples.size() / 2]}, length_log2, 0, 39370534, {1e-9F, 1e-9F}, {}};
  std::array<float, bench_block + synth::wavetable_bus_padding> bus{};
  for ([[maybe_unused]] const auto repeat : state) {
    add(sweep, 0, bench_block, bus.data());
    sweep.phase += bench_block * sweep.phase_step;
  }
  state.SetItemsProcessed(state.iterations() * bench_block);
}

const bool bandoneon_registered = [] {
  benchmark::RegisterBenchmark("Bandoneon note and frame/FluidSynth", fluidsynth_bandoneon)
      ->Repetitions(5);
  benchmark::RegisterBenchmark("Bandoneon note and frame/Fuelle", our_bandoneon)->Repetitions(5);
  for (const synth::NamedWavetableKernel& kernel : synth::wavetable_kernels()) {
    benchmark::RegisterBenchmark((std::string("Reed kernel frame/") + kernel.name).c_str(),
                                 wavetable_kernel, kernel.add)
        ->Repetitions(3);
  }
  return true;
}();

}  // namespace
}  // namespace fuelle
