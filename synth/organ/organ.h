// A drawbar organ with full polyphony, in fixed point (Johann, 2015).
//
// Work falls on three levels of timing. The wheels and the echo run for every frame. Modulation and
// the wheels' ramps run on a tick of 32 frames. Keys and drawbars are summed into intensities only
// when they move, between two groups of frames, so the wheels never see half a change.
#pragma once

#include "fuelle/synth/engine.h"

namespace fuelle {
namespace synth {
namespace organ {

extern const EngineType engine_type;

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
