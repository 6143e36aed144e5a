// Hands out the memory that the caller gave an engine. Nothing is ever given back.
//
//   bytes = Arena::bytes_for<float>(n);       // when asked how much is needed
//   Span<float> samples = arena.make<float>(n);
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>

#include "fuelle/synth/span.h"

namespace fuelle {
namespace synth {

class Arena {
 public:
  explicit Arena(Span<std::uint8_t> memory) : next_(memory.data()), bytes_left_(memory.size()) {}

  // An upper bound that holds wherever the arena starts.
  template <typename T>
  static constexpr std::size_t bytes_for(std::size_t count = 1) {
    return sizeof(T) * count + alignof(T) - 1;
  }

  // Value-initialised items, or an empty span if they do not fit.
  template <typename T>
  Span<T> make(std::size_t count = 1) {
    static_assert(std::is_trivially_destructible<T>::value, "an arena runs no destructors");
    const std::size_t bytes = sizeof(T) * count;
    if (std::align(alignof(T), bytes, next_, bytes_left_) == nullptr) {
      return {};
    }
    T* items = static_cast<T*>(next_);
    for (std::size_t index = 0; index < count; ++index) {
      new (items + index) T();
    }
    next_ = items + count;
    bytes_left_ -= bytes;
    return {items, count};
  }

  std::size_t bytes_left() const { return bytes_left_; }

 private:
  void* next_;
  std::size_t bytes_left_;
};

}  // namespace synth
}  // namespace fuelle
