// JSON as we write it: keys in the order given, and NaN as null.
#pragma once

#include <string>

#include <nlohmann/json.hpp>

#include "fuelle/analysis/io/files.h"

namespace fuelle {

using Json = nlohmann::ordered_json;

// Comments are allowed. A repeated key is an error, since only one of the two could count.
Json parse_json(std::string_view text, const std::string& source);
Json read_json(const Path& path);

// Indented, with figures to 7 significant digits.
std::string json_text(const Json& document);

// not_measured unless `value` is a number.
double number_or_nan(const Json& value);

}  // namespace fuelle
