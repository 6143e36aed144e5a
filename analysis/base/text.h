// Small operations on UTF-8 text. Case is folded for ASCII only.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fuelle {

std::string lower_case(std::string_view text);

// Without spaces, tabs and no-break spaces at either end.
std::string_view trimmed(std::string_view text);

std::string joined(std::span<const std::string> items, std::string_view separator = ", ");

// Runs of characters other than `separators`.
std::vector<std::string> words(std::string_view text, std::string_view separators = " \t");

// "1 take", "2 takes".
std::string counted(std::size_t count, std::string_view noun);

bool is_slip_of(std::string_view given, std::string_view meant);

// The cure for an unknown name: `did you mean "x"?` if one is near, else the whole list.
std::string suggestion(std::string_view given, std::span<const std::string> known);

}  // namespace fuelle
