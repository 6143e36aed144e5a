// The project's own files that are built into the program: the core's and the ports' sources, and
// the example jobs and rig files.
#pragma once

#include <map>
#include <string>

namespace fuelle {

// By their paths from the project's root: "synth/engine.h".
using EmbeddedFiles = std::map<std::string, std::string_view>;

const EmbeddedFiles& embedded_files();

}  // namespace fuelle
