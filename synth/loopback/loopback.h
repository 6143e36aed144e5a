// Plays its input. It shows what a board's converters and buffers do with no engine in the way.
#pragma once

#include "fuelle/synth/engine.h"

namespace fuelle {
namespace synth {
namespace loopback {

extern const EngineType engine_type;

}  // namespace loopback
}  // namespace synth
}  // namespace fuelle
