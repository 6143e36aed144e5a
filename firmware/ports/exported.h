// What `fuelle export` chose for a Bela or Daisy project. It writes exported.cpp.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/engine.h"

namespace fuelle {
namespace firmware {
namespace exported {

extern const synth::EngineType& engine;
extern const synth::Span<const std::uint8_t> data;

// Enough for the engine at the board's rate. The port says where it lies.
extern const synth::Span<std::uint8_t> memory;

}  // namespace exported
}  // namespace firmware
}  // namespace fuelle
