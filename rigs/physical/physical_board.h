// Anything behind a serial or MIDI port and an audio input, with our firmware or not.
#pragma once

#include "fuelle/rigs/device_client.h"
#include "fuelle/rigs/physical/calibration.h"
#include "fuelle/rigs/physical/setup.h"
#include "fuelle/rigs/rig.h"

namespace fuelle {

BoardOpener parse_physical_board(Fields& fields);

// Throws unless the rig is a physical or software one.
PhysicalSetup read_physical_setup(const Path& rig, const RigChanges& changes = {});

// Through the rig's loopback channels, or else from the board's output channel to its first input,
// with a cable in the board's place.
Calibration calibrate_rig(const PhysicalSetup& setup);

// Flashes the board, finds it again and checks its build. Empty for other firmware than ours.
std::optional<Identity> flash_rig(const PhysicalSetup& setup, const std::string& engine,
                                  std::optional<int> block_frames);

struct FlashRequest {
  Path rig;
  RigChanges changes;
  std::string engine;
  std::optional<int> block_frames;
  bool dry_run = false;
};

// Gives the "commands", and unless it is a dry run the "engine" and "build" that the board reports.
Json flash_as_asked(const FlashRequest& request);

}  // namespace fuelle
