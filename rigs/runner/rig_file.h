// A rig file: which board, and how it is reached. It never names a limit.
#pragma once

#include <string>

#include "fuelle/analysis/io/fields.h"
#include "fuelle/rigs/board/board.h"

namespace fuelle {

struct Rig {
  std::string name;
  std::string kind;
  // What its figures are: "simulated", "measured"...
  std::string basis;
  BoardOpener open;
};

// What the command line may change in a rig file.
struct RigChanges {
  std::optional<Path> image;
  bool skip_flash = false;
};

Fields changed_rig(Json document, const Path& path, const RigChanges& changes);
Fields rig_fields(const Path& path, const RigChanges& changes);
Rig parse_rig(Fields fields);
Rig read_rig(const Path& path, const RigChanges& changes = {});

// One of rigs/boards/, which are built into the program, by its stem.
Rig shipped_rig(const std::string& name);

}  // namespace fuelle
