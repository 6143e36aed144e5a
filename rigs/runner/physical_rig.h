// What is done to a physical rig outside a job: flashing its board, and calibrating its interface.
#pragma once

#include "fuelle/rigs/drivers/physical/calibration.h"
#include "fuelle/rigs/drivers/physical/setup.h"
#include "fuelle/rigs/runner/rig_file.h"

namespace fuelle {

// Throws unless the rig is a physical or software one.
PhysicalSetup read_physical_setup(const Path& rig, const RigChanges& changes = {});

struct FlashRequest {
  Path rig;
  RigChanges changes;
  std::string engine;
  std::optional<int> block_frames;
  bool dry_run = false;
};

// Gives the "commands", and unless it is a dry run the "engine" and "build" that the board reports.
Json flash_as_asked(const FlashRequest& request);

struct SavedCalibration {
  Calibration calibration;
  Path file;
  // If not, the rig will not use it yet.
  bool is_named_by_rig = false;
};

// Without `output`, it writes the file that the rig names, or else calibration.json.
SavedCalibration calibrate_and_save(const Path& rig, const std::optional<Path>& output);

}  // namespace fuelle
