// Plays an A on the organ, and prints a tenth of a second of it.
#include <cstdio>
#include <vector>

#include <fuelle/synth/engine.h>

int main() {
  namespace synth = fuelle::synth;
  const synth::EngineType& organ = *synth::find_engine("organ");
  const synth::EngineSetup setup = {48000};
  std::vector<std::uint8_t> memory(organ.memory_bytes(setup));
  synth::Arena arena(memory);
  synth::Engine* engine = organ.prepare(setup, arena);

  engine->handle(synth::note_on(0, 69, 100));
  constexpr std::uint32_t frames = 48;
  float left[frames];
  float right[frames];
  for (int block = 0; block < 100; ++block) {
    engine->render({nullptr, left, right, frames});
    for (const float sample : left) {
      std::printf("%f\n", sample);
    }
  }
}
