#pragma once

#include <cstddef>
#include <utility>

namespace retex::rete {

/// Starts to bring the address into the cache. GCC drops the calls of a function that has only the builtin.
inline void fetchAhead(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

inline void fetchAhead(const void* address, std::size_t bytes) {
  constexpr std::size_t kLine = 64;
  for (std::size_t at = 0; at < bytes; at += kLine) fetchAhead(static_cast<const std::byte*>(address) + at);
  fetchAhead(static_cast<const std::byte*>(address) + bytes - 1);
}

/// Zeroed bytes that grow without a copy: large sizes are mapped, remapped and backed by huge pages.
class FlatBytes {
 public:
  FlatBytes() = default;
  explicit FlatBytes(std::size_t size) { resize(size); }
  FlatBytes(FlatBytes&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
  FlatBytes& operator=(FlatBytes&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~FlatBytes();

  /// Keeps the bytes that both sizes have. Throws `std::bad_alloc`, and then changes nothing.
  void resize(std::size_t size);
  [[nodiscard]] std::size_t size() const { return size_; }
  template <class T>
  [[nodiscard]] T* at(std::size_t offset) const {
    return reinterpret_cast<T*>(data_ + offset);
  }

 private:
  std::byte* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace retex::rete
