#pragma once

#include "fuelle/analysis/base/score.h"

namespace fuelle {

// Eight bars in A minor, written for the demo: both hands, with the bellows on controller 11.
Score tango_phrase();

}  // namespace fuelle
