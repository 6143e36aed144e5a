// A digital whammy bar, after Fang's MAHW (2024): a pitch shifter that leaves its input untouched
// until the bar moves.
#pragma once

#include "fuelle/synth/engine.h"

namespace fuelle {
namespace synth {
namespace whammy {

extern const EngineType engine_type;

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
