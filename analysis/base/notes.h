// Names of notes. Middle C is C4, MIDI note 60.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fuelle {

// "F#3".
std::string note_name(int note);

// Reads "F#3", "Bb4", "fs3", "sol#3", "sib2" and the like, in either case.
std::optional<int> parse_note_name(std::string_view text);

// A name, or a number from 0 to 127.
std::optional<int> parse_note(std::string_view text);

}  // namespace fuelle
