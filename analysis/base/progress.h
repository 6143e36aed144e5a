#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

namespace fuelle {

// Called from one thread at a time. It may throw to stop the work.
using Progress = std::function<void(std::string_view task, std::size_t done, std::size_t total)>;

inline void no_progress(std::string_view /*task*/, std::size_t /*done*/, std::size_t /*total*/) {}

}  // namespace fuelle
