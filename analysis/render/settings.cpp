#include "fuelle/analysis/render/settings.h"

#include <algorithm>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/io/table.h"

namespace fuelle {
namespace {

std::vector<std::string> choices_of(const synth::Parameter& parameter) {
  return {parameter.choices.begin(), parameter.choices.end()};
}

// "Reed organ" and "reed-organ" both mean reed_organ.
std::string identifier(std::string_view text) {
  return joined(words(lower_case(text), " \t-_"), "_");
}

float parse_value(const synth::Parameter& parameter, std::string_view text) {
  if (!parameter.choices.empty()) {
    const std::vector<std::string> choices = choices_of(parameter);
    const auto choice = std::ranges::find(choices, identifier(text));
    if (choice == choices.end()) {
      throw InputError("{} cannot be \"{}\"; {}", parameter.name, text, suggestion(text, choices));
    }
    return static_cast<float>(choice - choices.begin());
  }
  const std::optional<double> number = parse_number(text);
  if (!number || std::abs(*number) > 1e30 ||
      parameter.constrain(static_cast<float>(*number)) != static_cast<float>(*number)) {
    throw InputError("{} cannot be \"{}\"; give a {}number from {}", parameter.name, text,
                     parameter.whole ? "whole " : "", parameter_range(parameter));
  }
  return static_cast<float>(*number);
}

// Organists write "88 8000 000".
Settings parse_group(const synth::EngineType& engine, const std::vector<std::size_t>& rows,
                     std::string_view text) {
  const std::string digits = joined(words(text, " -"), "");
  if (digits.size() != rows.size()) {
    throw InputError("{} cannot be \"{}\"; give {} digits, one for each",
                     engine.parameters[rows[0]].group, text, rows.size());
  }
  Settings settings;
  for (const std::size_t row : rows) {
    settings.push_back(
        {row, parse_value(engine.parameters[row], digits.substr(settings.size(), 1))});
  }
  return settings;
}

}  // namespace

const synth::EngineType& engine_named(std::string_view name) {
  if (const synth::EngineType* engine = synth::find_engine(identifier(name).c_str())) {
    return *engine;
  }
  std::vector<std::string> known;
  for (const synth::EngineType* engine : synth::engine_types()) {
    known.emplace_back(engine->name);
  }
  throw InputError("there is no engine \"{}\"; {}", name, suggestion(name, known));
}

bool has_parameter(const synth::EngineType& engine, std::string_view name) {
  return std::ranges::any_of(engine.parameters,
                             [&](const synth::Parameter& row) { return name == row.name; });
}

Settings parse_setting(const synth::EngineType& engine, std::string_view name,
                       std::string_view value) {
  std::vector<std::string> known;
  std::vector<std::size_t> group;
  for (std::size_t row = 0; row < engine.parameters.size(); ++row) {
    const synth::Parameter& parameter = engine.parameters[row];
    if (identifier(name) == parameter.name) {
      return {{row, parse_value(parameter, value)}};
    }
    if (parameter.group != nullptr && identifier(name) == parameter.group) {
      group.push_back(row);
    }
    if (parameter.group != nullptr && std::ranges::find(known, parameter.group) == known.end()) {
      known.emplace_back(parameter.group);
    }
    known.emplace_back(parameter.name);
  }
  if (!group.empty()) {
    return parse_group(engine, group, value);
  }
  throw InputError("the {} engine has no parameter \"{}\"; {}", engine.name, name,
                   suggestion(name, known));
}

Settings parse_settings(const synth::EngineType& engine,
                        const std::vector<std::string>& assignments) {
  Settings settings;
  for (const std::string_view assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos) {
      throw InputError("\"{}\" sets nothing; write NAME=VALUE", assignment);
    }
    std::ranges::copy(
        parse_setting(engine, assignment.substr(0, equals), assignment.substr(equals + 1)),
        std::back_inserter(settings));
  }
  std::ranges::stable_sort(settings, {}, &Setting::row);
  return settings;
}

std::string parameter_range(const synth::Parameter& parameter) {
  if (!parameter.choices.empty()) {
    return joined(choices_of(parameter), "|");
  }
  return std::string(
      trimmed(fmt::format("{} to {} {}", parameter.minimum, parameter.maximum, parameter.unit)));
}

std::string parameter_text(const synth::Parameter& parameter, float value) {
  return parameter.choices.empty()
             ? fmt::format("{}", value)
             : parameter.choices[static_cast<std::size_t>(parameter.constrain(value))];
}

Json describe_engine(const synth::EngineType& engine) {
  Json parameters = Json::array();
  for (const synth::Parameter& parameter : engine.parameters) {
    const bool controlled = parameter.controller != synth::no_controller;
    parameters.push_back({{"name", parameter.name},
                          {"unit", parameter.unit},
                          {"minimum", parameter.minimum},
                          {"maximum", parameter.maximum},
                          {"default", parameter.initial},
                          {"choices", choices_of(parameter)},
                          {"controller", controlled ? Json(parameter.controller) : Json()},
                          {"group", parameter.group != nullptr ? Json(parameter.group) : Json()},
                          {"help", parameter.help}});
  }
  return {{"name", engine.name}, {"summary", engine.summary}, {"parameters", parameters}};
}

std::string setting_text(const Json& value) {
  if (value.is_boolean()) {
    return value.get<bool>() ? "on" : "off";
  }
  return value.is_string() ? value.get<std::string>() : value.dump();
}

}  // namespace fuelle
