// The multiple-wavetable bandoneon of Ramos, Calcagno and Riera (NIME 2023). Its setup's data is a
// bank.
#pragma once

#include "fuelle/synth/engine.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

extern const EngineType engine_type;

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
