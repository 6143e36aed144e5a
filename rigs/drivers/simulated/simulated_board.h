// The device program, compiled for the host. It proves sound and logic, and says nothing of load.
#pragma once

#include "fuelle/analysis/io/fields.h"
#include "fuelle/rigs/board/board.h"

namespace fuelle {

BoardOpener parse_simulated_board(Fields& fields);

}  // namespace fuelle
