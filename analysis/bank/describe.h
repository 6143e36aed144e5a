// A bank's contents as JSON and as words.
#pragma once

#include <string>

#include "fuelle/analysis/bank/bank.h"
#include "fuelle/analysis/io/json.h"

namespace fuelle {

// Empty where unknown.
std::string hand_name(Hand hand);
std::string direction_name(Direction direction);

// "left_open_F#3_octave", with as much as is known. Capture reads such names back.
std::string reed_name(int note, Hand hand, Direction direction, Rank rank);
std::string reed_name(const synth::ReedLabel& label);

// Against equal temperament on `a4_hz`.
double tuning_cents(const synth::ReedLabel& label, double a4_hz);

// `partner` is the other reed of the same take, if it has one.
Json describe_reed(const Reed& reed, const Reed* partner, double a4_hz);
Json describe_instrument(const synth::InstrumentRecord& instrument);
Json describe_bank(const Bank& bank);

// Null unless one of `reeds` was separated from the same take.
const Reed* find_partner(const Reed& reed, std::span<const Reed> reeds);

}  // namespace fuelle
