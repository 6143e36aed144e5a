#include "fuelle/rigs/patch_files.h"

#include "fuelle/analysis/bank/bank.h"
#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/io/wave_file.h"
#include "fuelle/datasets/demo_set.h"

namespace fuelle {

std::vector<Path> PatchFiles::paths() const {
  std::vector<Path> named;
  for (const std::optional<Path>& path : {bank, wave}) {
    if (path) {
      named.push_back(*path);
    }
  }
  return named;
}

void attach_files(const PatchFiles& files, Patch& patch) {
  const auto attach = [&](const std::optional<Path>& path, synth::Uses use, const char* kind,
                          const auto& read, std::shared_ptr<const Bytes>& place) {
    if (path && patch.engine != nullptr && !patch.engine->has(use)) {
      throw InputError("{}: the {} engine has no use for a {}; leave it out", display_name(*path),
                       patch.engine->name, kind);
    }
    place = path ? std::make_shared<const Bytes>(read(*path)) : place;
  };
  attach(files.bank, synth::uses_bank, "bank", read_bank_bytes, patch.data);
  attach(files.wave, synth::uses_wave, "wave", read_wave, patch.wave);
}

Patch load_patch(const PatchFiles& files, const std::function<void(const std::string&)>& tell) {
  Patch patch =
      Patch{.engine = &engine_named(files.engine), .seed = files.seed}.with(files.settings);
  attach_files(files, patch);
  if (!patch.data && patch.needs_data()) {
    if (tell) {
      tell("No --bank was given, so the synthetic demo bank plays.");
    }
    patch.data = std::make_shared<const Bytes>(demo_bank());
  }
  return patch;
}

}  // namespace fuelle
