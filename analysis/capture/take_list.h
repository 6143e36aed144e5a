// Finds the takes of a set, with their names and pressure logs.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuelle/analysis/capture/take_name.h"
#include "fuelle/analysis/io/files.h"

namespace fuelle {

struct TakeFile {
  Path audio;
  std::optional<Path> log;
  // The path within the set, fit to show.
  std::string source;
  TakeName name;
  // Set where notes.csv describes the take in a way that cannot be read.
  std::string error;
};

struct TakeList {
  // By source.
  std::vector<TakeFile> takes;
  std::vector<std::string> warnings;
};

// The audio files in `folder` and those that its notes.csv names. If it has none, those in the
// folders under it. `folder` may also be one audio file.
TakeList find_takes(const Path& folder);

}  // namespace fuelle
