// One voice under continuous pitch control. It plays a bank's reed if its setup's data is one, and
// otherwise a wave.
#pragma once

#include "fuelle/synth/engine.h"

namespace fuelle {
namespace synth {
namespace mono {

extern const EngineType engine_type;

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
