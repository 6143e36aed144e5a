// The names of an image's functions.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "fuelle/analysis/io/files.h"

namespace fuelle::emulator {

class Symbols {
 public:
  Symbols() = default;
  // From the ELF file beside the image. Without one, functions have no names.
  explicit Symbols(const Path& image);

  // Without namespaces or arguments.
  const std::string& function_at(std::uint32_t address) const;

 private:
  struct Function {
    std::uint32_t bytes;
    std::string name;
  };

  std::map<std::uint32_t, Function> functions_;
};

}  // namespace fuelle::emulator
