// Anything behind a serial or MIDI port and an audio input, with our firmware or not.
#pragma once

#include "fuelle/analysis/io/fields.h"
#include "fuelle/rigs/board/board.h"
#include "fuelle/rigs/board/device_client.h"
#include "fuelle/rigs/drivers/physical/calibration.h"
#include "fuelle/rigs/drivers/physical/setup.h"

namespace fuelle {

BoardOpener parse_physical_board(Fields& fields);

// Through the rig's loopback channels, or else from the board's output channel to its first input,
// with a cable in the board's place.
Calibration calibrate_rig(const PhysicalSetup& setup);

// Flashes the board, finds it again and checks its build. Empty for other firmware than ours.
std::optional<Identity> flash_rig(const PhysicalSetup& setup, const std::string& engine,
                                  std::optional<int> block_frames);

}  // namespace fuelle
