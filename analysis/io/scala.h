// Scala's scale files and keyboard maps.
#pragma once

#include <optional>
#include <string>

#include "fuelle/analysis/io/files.h"

namespace fuelle {

// Semitones above the root, in the file's order. The last is the period.
using ScalaScale = std::vector<double>;

struct KeyboardMap {
  int first_key = 0;
  int last_key = 127;
  // It plays the first of `degrees`.
  int middle_key = 60;
  int reference_key = 60;
  double reference_hz = 261.6255653;
  // How many degrees lie between two rounds of the map. 0 is the scale's own period.
  int period_degrees = 0;
  // For each key of one round. With none, keys play the degrees in turn.
  std::vector<std::optional<int>> degrees;
};

ScalaScale parse_scala_scale(std::string_view text, const std::string& source);
KeyboardMap parse_keyboard_map(std::string_view text, const std::string& source);

// Gives a synth::pitch::StoredTuning.
Bytes encode_tuning(const ScalaScale& scale, const KeyboardMap& map);
// `scale` is a built-in one's name, or a path. Without it, a map applies to twelve equal steps.
Bytes read_tuning(const std::optional<Path>& scale, const std::optional<Path>& map);
bool is_built_in_scale(const std::string& name);

}  // namespace fuelle
