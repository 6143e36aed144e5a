// Every meter that there is.
#pragma once

#include <span>
#include <string_view>

#include "fuelle/analysis/measure/meter.h"

namespace fuelle {

std::span<const Meter* const> all_meters();
// Null if there is none.
const Meter* find_meter(std::string_view name);

// Those that need no board: only a recording, and perhaps what was played.
std::vector<const Meter*> recording_meters();
// Throws InputError if there is none.
const Meter& recording_meter_named(const std::string& name);

}  // namespace fuelle
