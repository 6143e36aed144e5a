#pragma once

#include <string>

#include "fuelle/rigs/job/result.h"

namespace fuelle {

// A test case for each check. One that was not measured is a failure, since CI shows a skip as
// green.
std::string junit_xml(std::span<const RunResult> runs);
inline std::string junit_xml(const RunResult& run) {
  return junit_xml({&run, 1});
}

}  // namespace fuelle
