// A patch as a user names it.
#pragma once

#include <optional>

#include "fuelle/analysis/render/renderer.h"

namespace fuelle {

struct PatchFiles {
  std::string engine = "bandoneon";
  std::optional<Path> bank;
  // One cycle, in an audio file.
  std::optional<Path> wave;
  // Each is "name=value".
  std::vector<std::string> settings;
  std::uint32_t seed = 0;

  std::vector<Path> paths() const;
};

// Reads the files that are named, and refuses those that the engine has no use for.
void attach_files(const PatchFiles& files, Patch& patch);

// Where the engine needs data and none is named, it gets the synthetic demo's, and `tell` says so.
Patch load_patch(const PatchFiles& files, const std::function<void(const std::string&)>& tell = {});

}  // namespace fuelle
