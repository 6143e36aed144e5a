// All that one check played, end to end: a WAV, and a MIDI file with the same times. `fuelle
// measure` reads the two.
#pragma once

#include <memory>
#include <optional>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/io/audio_file.h"

namespace fuelle {

class Tape {
 public:
  // With no path it keeps nothing.
  explicit Tape(std::optional<Path> audio_path) : path_(std::move(audio_path)) {}

  void add(SoundView sound, const Score& score);
  // False if there was nothing to keep.
  bool commit();

 private:
  std::optional<Path> path_;
  std::unique_ptr<AudioWriter> writer_;
  Score score_;
};

}  // namespace fuelle
