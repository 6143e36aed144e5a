// All 61 keys with all drawbars and the rotary speaker, at 48 kHz. An item is one frame.
//
// setBfree is a program, so its plug-in is loaded as a host would. It also models the tonewheels'
// crosstalk, a valve amplifier, a cabinet and a reverb, which ours does not.
#include <array>
#include <cstring>
#include <map>

#include <benchmark/benchmark.h>
#include <dlfcn.h>
#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>

#include "fuelle/analysis/render/renderer.h"

namespace fuelle {
namespace {

constexpr std::uint32_t organ_block = 128;

std::vector<MidiMessage> all_keys() {
  std::vector<MidiMessage> messages;
  for (int key = 36; key <= 96; ++key) {
    messages.push_back(synth::note_on(0, key, 100));
  }
  return messages;
}

LV2_URID number_of_uri(LV2_URID_Map_Handle /*handle*/, const char* uri) {
  static std::map<std::string, LV2_URID> numbers;
  return numbers.try_emplace(uri, numbers.size() + 1).first->second;
}

struct AtomPort {
  LV2_Atom_Sequence sequence;
  std::array<std::uint8_t, 65536> room;
};

void append_midi(AtomPort& port, MidiMessage message) {
  struct {
    LV2_Atom_Event event;
    MidiMessage bytes;
  } atom = {{{0}, {3, number_of_uri(nullptr, LV2_MIDI__MidiEvent)}}, message};
  std::memcpy(&port.room.at(port.sequence.atom.size - sizeof port.sequence.body), &atom,
              sizeof atom);
  port.sequence.atom.size += sizeof atom;
}

void setbfree_organ(benchmark::State& state) {
  void* library = ::dlopen("/usr/lib/lv2/b_synth/b_synth.so", RTLD_NOW);
  if (library == nullptr) {
    state.SkipWithError("install setbfree");
    return;
  }
  const LV2_Descriptor& plugin =
      *reinterpret_cast<LV2_Descriptor_Function>(::dlsym(library, "lv2_descriptor"))(0);
  LV2_URID_Map map = {nullptr, number_of_uri};
  LV2_Worker_Schedule worker = {nullptr, [](LV2_Worker_Schedule_Handle, std::uint32_t,
                                            const void*) { return LV2_WORKER_SUCCESS; }};
  const std::array<LV2_Feature, 2> features = {
      {{LV2_URID__map, &map}, {LV2_WORKER__schedule, &worker}}};
  const std::array<const LV2_Feature*, 3> list = {features.data(), &features[1], nullptr};
  const std::unique_ptr<void, void (*)(void*)> organ(
      plugin.instantiate(&plugin, 48000, "", list.data()), plugin.cleanup);

  const LV2_Atom empty = {sizeof(LV2_Atom_Sequence_Body),
                          number_of_uri(nullptr, LV2_ATOM__Sequence)};
  std::vector<AtomPort> ports(2, {{empty, {}}, {}});
  std::array<std::array<float, organ_block>, 2> channels{};
  for (std::uint32_t index = 0; index < 2; ++index) {
    plugin.connect_port(organ.get(), index, &ports[index]);
    plugin.connect_port(organ.get(), 2 + index, channels.at(index).data());
  }
  // Its drawbars are right out at 0.
  for (int controller = 70; controller <= 78; ++controller) {
    append_midi(ports[0], synth::control_change(0, controller, 0));
  }
  for (const MidiMessage message : all_keys()) {
    append_midi(ports[0], message);
  }
  for ([[maybe_unused]] const auto repeat : state) {
    ports[1].sequence.atom.size = sizeof ports[1].room;
    plugin.run(organ.get(), organ_block);
    ports[0].sequence.atom = empty;
  }
  state.SetItemsProcessed(state.iterations() * organ_block);
  if (state.iterations() > 100 && peak_level(channels[0]) < 0.01) {
    state.SkipWithError("setBfree made no sound");
  }
}

void our_organ(benchmark::State& state) {
  Renderer renderer(Patch{&engine_named("organ")}.with({"drawbars=888888888", "delay_mix=0.2"}),
                    48000);
  synth::Engine& engine = renderer.start();
  for (const MidiMessage message : all_keys()) {
    engine.handle(message);
  }
  std::array<std::array<float, organ_block>, 2> channels{};
  for ([[maybe_unused]] const auto repeat : state) {
    engine.render({nullptr, channels[0].data(), channels[1].data(), organ_block});
  }
  state.SetItemsProcessed(state.iterations() * organ_block);
}

BENCHMARK(setbfree_organ)->Name("Organ frame/setBfree")->Repetitions(2);
BENCHMARK(our_organ)->Name("Organ frame/Fuelle")->Repetitions(2);

}  // namespace
}  // namespace fuelle
