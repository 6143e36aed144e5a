#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

#include "fuelle/analysis/base/progress.h"

namespace fuelle {

// Calls work(0) to work(count - 1) on all cores. The first exception stops the rest from starting,
// and is rethrown.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& work,
                  std::string_view task = {}, const Progress& progress = no_progress);

}  // namespace fuelle
