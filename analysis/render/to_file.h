// Runs an engine into an audio file, a piece at a time, so that memory does not limit the length.
#pragma once

#include <optional>

#include "fuelle/analysis/render/renderer.h"

namespace fuelle {

struct WrittenSound {
  Path file;
  double seconds = 0;
  double rate_hz = 0;
  double peak_dbfs = 0;
  // How many were played, if it is a score's rendering.
  std::optional<std::size_t> notes;
};

WrittenSound render_to_file(const Score& score, const Patch& patch, double rate_hz,
                            const Path& output, const Progress& progress = no_progress);

struct EffectFiles {
  Path input;
  Path output;
  // For the MIDI that the engine sends.
  std::optional<Path> midi_output;
};

// `control` is played along with the input.
WrittenSound process_to_file(const EffectFiles& files, const Patch& patch, const Score& control,
                             const Progress& progress = no_progress);

Json describe_written_sound(const WrittenSound& sound);

}  // namespace fuelle
