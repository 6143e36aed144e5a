// The build's name follows a mark, so that `fuelle flash` can read it from the image too.
#pragma once

#include "build_id.h"

namespace fuelle {
namespace firmware {

inline const char* build_name() {
  static const char marked[] = FUELLE_MARKED_BUILD;
  // Through a volatile pointer, or the compiler would keep only the part after the mark.
  const char* volatile whole = marked;
  return whole + sizeof "fuelle-build:" - 1;
}

}  // namespace firmware
}  // namespace fuelle
