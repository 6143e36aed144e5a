// libFuzzer's entry points. FUELLE_FUZZ_TARGET names the target, or is "list".
#include <algorithm>
#include <array>
#include <cstdlib>

#include "fuelle/analysis/base/error.h"
#include "targets.h"

namespace fuelle::fuzz {
namespace {

struct Target {
  std::string_view name;
  // Of its seeds, in tests/compatibility and tests/fuzz/seeds.
  std::string_view extension;
  void (*run)(Input);
};

constexpr auto targets = std::to_array<Target>({
    {"midi_stream", "mid", midi_stream},
    {"device_program", "syx", device_program},
    {"sensor_packets", "packets", sensor_packets},
    {"midi_file", "mid", midi_file},
    {"bank", "bank", bank},
    {"dictionary", "dict", dictionary},
    {"pressure_log", "tsv", pressure_log},
    {"scala_scale", "scl", scala_scale},
    {"keyboard_map", "kbm", keyboard_map},
});

const Target& chosen_target() {
  const char* variable = std::getenv("FUELLE_FUZZ_TARGET");
  const std::string_view name = variable != nullptr ? variable : "";
  const auto* found = std::ranges::find(targets, name, &Target::name);
  if (found != targets.end()) {
    return *found;
  }
  if (name != "list") {
    fmt::print(stderr, "Set FUELLE_FUZZ_TARGET to a name from the first column.\n");
  }
  for (const Target& target : targets) {
    fmt::print("{} {}\n", target.name, target.extension);
  }
  std::exit(name == "list" ? 0 : 2);
}

}  // namespace
}  // namespace fuelle::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer names it.
extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  fuelle::fuzz::chosen_target();
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer names it.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto run = fuelle::fuzz::chosen_target().run;
  try {
    run({data, size});
  } catch (const fuelle::InputError& refusal) {
    fuelle::fuzz::require(std::string_view(refusal.what()).starts_with("input:"),
                          "a refusal names the file");
  }
  return 0;
}
