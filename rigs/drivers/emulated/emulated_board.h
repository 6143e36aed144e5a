// An ARM image under the emulator. It proves the cross-compiled code, and estimates its load.
#pragma once

#include "fuelle/analysis/io/fields.h"
#include "fuelle/rigs/board/board.h"

namespace fuelle {

BoardOpener parse_emulated_board(Fields& fields);

}  // namespace fuelle
