// An option that is defined once, for the command line, for Python and for JSON files.
//
//   struct Choices {
//     int tries = 3;
//     std::vector<Option> options() {
//       return {{.key = "tries", .flag = "--tries", .value = &tries, .bounds = Bounds{1, 100}}};
//     }
//   };
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "fuelle/analysis/io/fields.h"

namespace fuelle {

// MIDI numbers. People may write them as names.
struct NoteList {
  std::vector<int> numbers;
};

struct Option {
  // In Python and JSON: "rate_hz".
  std::string key;
  // On the command line: "--rate". For a bool, it gives the opposite of the default.
  std::string flag;
  // Where the value goes. What is there at first is the default.
  std::variant<bool*, int*, double*, std::string*, std::optional<int>*, std::optional<double>*,
               std::optional<Path>*, NoteList*>
      value;
  // It speaks of the value, so it serves for the key and for the flag.
  std::string help;
  std::optional<Bounds> bounds;
  // For text: all that it may be.
  std::vector<std::string> choices;
  // The key of an option that must be given with this one.
  std::string needs;
};

// Sets those of `options` that `fields` has.
void read_options(Fields& fields, const std::vector<Option>& options);

// Each one's "key", "flag", "help", "choices" and "default".
Json describe_options(const std::vector<Option>& options);

}  // namespace fuelle
