#include "fuelle/rigs/embedded.h"

namespace fuelle {

const EmbeddedFiles& embedded_files() {
  static const EmbeddedFiles files = {
#include "embedded_files.inc"
  };
  return files;
}

}  // namespace fuelle
