// A bank's contents in forms that other programs read.
#pragma once

#include <string>
#include <vector>

#include "fuelle/analysis/bank/bank.h"

namespace fuelle {

// The cycle length that wavetable synthesizers assume.
constexpr std::size_t exported_cycle_frames = 2048;

// At the recorded level. Partials that the length cannot hold are left out.
std::vector<float> reed_cycle(const Reed& reed, std::size_t breakpoint, std::size_t frames);

// A WAV of one cycle for each breakpoint, softest first, tagged with the cycle length. One gain
// brings the highest peak to full scale.
Bytes encode_wavetable(const Reed& reed);

// A row for each reed.
std::string regressions_csv(const Bank& bank);
// A row for each cycle of each wavetable.
std::string breakpoints_csv(const Bank& bank);

// Writes all three kinds, and gives the files' paths.
std::vector<Path> export_bank(const Bank& bank, const Path& folder);

}  // namespace fuelle
