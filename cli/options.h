// Gives a command the options that it shares with Python.
#pragma once

#include "commands.h"
#include "fuelle/analysis/io/options.h"

namespace fuelle {

void add_options(CLI::App& command, const std::vector<Option>& options);

}  // namespace fuelle
