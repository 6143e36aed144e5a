// A synthetic bandoneon, recorded as the paper recorded a real one: each reed alone, in a swell,
// with the bellows logger running.
#pragma once

#include "fuelle/analysis/bank/bank.h"
#include "fuelle/analysis/base/progress.h"

namespace fuelle {

constexpr const char* demo_set_name = "the demo's synthetic takes";

enum class DemoSize {
  // Both reeds of a dozen keys.
  small,
  // Both reeds of all 142 tones.
  whole_instrument,
};

void write_demo_set(const Path& folder, DemoSize size = DemoSize::small,
                    const Progress& progress = no_progress);

// The small set, captured. It is made once, on first use.
const Bytes& demo_bank();

}  // namespace fuelle
