// The project's own files that are built into the program: the core's and the ports' sources, and
// the example jobs and rig files.
#pragma once

#include <map>
#include <string>

#include "fuelle/analysis/io/files.h"
#include "fuelle/analysis/io/json.h"

namespace fuelle {

// By their paths from the project's root: "synth/engine.h".
using EmbeddedFiles = std::map<std::string, std::string_view>;

const EmbeddedFiles& embedded_files();

// A name such as "organ", where there is no such file, stands for the example in rigs/`kind`/.
Json read_json_or_example(const Path& path, const std::string& kind);

// Writes jobs/ and boards/, and keeps any file that is there already.
void write_examples(const Path& folder);

}  // namespace fuelle
