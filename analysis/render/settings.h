// Engines and their parameters, by the names that people give them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fuelle/analysis/io/json.h"
#include "fuelle/synth/engine.h"

namespace fuelle {

struct Setting {
  // A row of the engine's parameter table.
  std::size_t row;
  float value;
};

// Applied in order.
using Settings = std::vector<Setting>;

const synth::EngineType& engine_named(std::string_view name);

bool has_parameter(const synth::EngineType& engine, std::string_view name);

// Throws on an unknown name, or a value that the parameter cannot take.
// The name of a group sets all its rows, with a digit for each.
Settings parse_setting(const synth::EngineType& engine, std::string_view name,
                       std::string_view value);

// Each is "name=value". They come out in the table's order, so a preset never undoes the others.
Settings parse_settings(const synth::EngineType& engine,
                        const std::vector<std::string>& assignments);

// A value from JSON, as parse_setting takes it. True and false are "on" and "off".
std::string setting_text(const Json& value);

// "0 to 100 ms", or "open|close".
std::string parameter_range(const synth::Parameter& parameter);
std::string parameter_text(const synth::Parameter& parameter, float value);
Json describe_engine(const synth::EngineType& engine);

}  // namespace fuelle
