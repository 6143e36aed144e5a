// A synthetic plucked string, for engines that listen. It shares no code with them.
#pragma once

#include <cstdint>

#include "fuelle/analysis/base/score.h"
#include "fuelle/analysis/io/files.h"

namespace fuelle {

// Each note is a stiff string, plucked at its own place with a little noise from the pick, and
// damped at its end. A note of velocity 127 peaks near -14 dBFS.
Sound pluck_score(const Score& score, double rate_hz, std::uint32_t seed = 0);

// Chords of one to four notes from `lowest` to `highest`, one every `chord_s`, each with a rest.
Score random_chords(int count, int lowest, int highest, double chord_s, std::uint32_t seed);

// From one take of every third note from E2, and filled up to C8. It is made once, on first use.
const Bytes& demo_dictionary();
// That take.
Sound demo_guitar_take();

}  // namespace fuelle
