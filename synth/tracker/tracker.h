// Follows the notes of a polyphonic instrument, and plays them with another sound. Its setup's data
// is a dictionary.
#pragma once

#include "fuelle/synth/engine.h"

namespace fuelle {
namespace synth {
namespace tracker {

extern const EngineType engine_type;

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
