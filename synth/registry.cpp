// The list of engines. A new one adds a line here.
#include <cstring>

#include "fuelle/synth/bandoneon/bandoneon.h"
#include "fuelle/synth/engine.h"
#include "fuelle/synth/loopback/loopback.h"
#include "fuelle/synth/mono/mono.h"
#include "fuelle/synth/organ/organ.h"
#include "fuelle/synth/tracker/tracker.h"
#include "fuelle/synth/whammy/whammy.h"

namespace fuelle {
namespace synth {

Span<const EngineType* const> engine_types() {
  static constexpr const EngineType* types[] = {
      &bandoneon::engine_type, &organ::engine_type, &tracker::engine_type,
      &whammy::engine_type,    &mono::engine_type,  &loopback::engine_type,
  };
  return types;
}

const EngineType* find_engine(const char* name) {
  for (const EngineType* type : engine_types()) {
    if (std::strcmp(type->name, name) == 0) {
      return type;
    }
  }
  return nullptr;
}

}  // namespace synth
}  // namespace fuelle
