// Firmware for one board, with one engine and all that it plays.
#pragma once

#include "fuelle/analysis/render/renderer.h"

namespace fuelle {

struct ExportedFirmware {
  std::vector<Path> files;
  // What the board will report.
  std::string build;
  // How to build it, or flash it.
  std::string next_step;
};

// For "bela" and "daisy", sources that need only the vendor's tools. For "due", the image.
ExportedFirmware export_firmware(std::string_view board, const Patch& patch, const Path& folder);

}  // namespace fuelle
