// Standard MIDI Files.
#pragma once

#include <span>
#include <string>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/io/files.h"

namespace fuelle {

// The channel messages of a file of format 0, 1 or 2, with its tempo changes applied. The tracks of
// format 2 follow one another.
Score parse_midi_file(std::span<const std::uint8_t> bytes, const std::string& source);
Score read_midi_file(const Path& path);

// Format 0, with a tick of 20 microseconds.
Bytes encode_midi_file(const Score& score);

}  // namespace fuelle
