// A view of contiguous items, standing in for std::span in C++14.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

namespace fuelle {
namespace synth {

template <typename T>
class Span {
 public:
  constexpr Span() = default;
  constexpr Span(T* data, std::size_t size) : data_(data), size_(size) {}

  template <std::size_t count>
  constexpr Span(T (&items)[count]) : data_(items), size_(count) {}

  template <typename Container, typename = std::enable_if_t<std::is_convertible<
                                    decltype(std::declval<Container&>().data()), T*>::value>>
  constexpr Span(Container& items) : data_(items.data()), size_(items.size()) {}

  constexpr T* data() const { return data_; }
  constexpr std::size_t size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr T* begin() const { return data_; }
  constexpr T* end() const { return data_ + size_; }
  constexpr T& operator[](std::size_t index) const { return data_[index]; }
  constexpr T& back() const { return data_[size_ - 1]; }
  constexpr Span first(std::size_t count) const { return {data_, count}; }

 private:
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace synth
}  // namespace fuelle
