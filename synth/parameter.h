// One row of an engine's parameter table. `--set`, the help and the board protocol all read it.
#pragma once

#include <cstdint>

#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {

constexpr std::uint8_t no_controller = 0xFF;

struct Parameter {
  const char* name;
  const char* unit;
  float minimum;
  float maximum;
  float initial;
  const char* help;
  std::uint8_t controller = no_controller;
  // If not empty, the value is an index into these.
  Span<const char* const> choices = {};
  bool whole = false;
  // Rows that share this can be set together under its name, with a digit for each.
  const char* group = nullptr;

  // The nearest value that the parameter can take.
  float constrain(float value) const;
  // Spreads a controller's 0 to 127 over the range.
  float from_controller(std::uint8_t value) const;
};

constexpr Parameter whole_parameter(const char* name, const char* unit, int minimum, int maximum,
                                    int initial, const char* help) {
  return {name,
          unit,
          static_cast<float>(minimum),
          static_cast<float>(maximum),
          static_cast<float>(initial),
          help,
          no_controller,
          {},
          true};
}

constexpr const char* off_on_names[] = {"off", "on"};

// The first choice is the initial one.
constexpr Parameter choice_parameter(const char* name, Span<const char* const> choices,
                                     const char* help, std::uint8_t controller = no_controller) {
  return {name, "", 0, static_cast<float>(choices.size() - 1), 0, help, controller, choices, true};
}

}  // namespace synth
}  // namespace fuelle
