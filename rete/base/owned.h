#pragma once

#include <memory>
#include <new>

namespace retex::rete {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// Takes what a C library has made. Throws `std::bad_alloc` if that is null.
template <typename T>
Owned<T> own(T* made, void (*release)(T*)) {
  if (made == nullptr) throw std::bad_alloc();
  return {made, release};
}

}  // namespace retex::rete
