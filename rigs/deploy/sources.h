#pragma once

#include <vector>

#include "fuelle/rigs/resources/embedded.h"

namespace fuelle {

// The sources that `roots` need: what they include, and the .cpp files that go with each header.
EmbeddedFiles sources_needed_by(const std::vector<std::string>& roots);

}  // namespace fuelle
