#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <new>

namespace retex::txn {

/// An allocator for arrays that are read at random. Large ones get huge pages, which spares misses of the TLB.
template <class T>
struct HugePages {
  using value_type = T;

  HugePages() = default;
  template <class Other>
  explicit HugePages(const HugePages<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    if (!isLarge(count)) return std::allocator<T>().allocate(count);
    void* address = mmap(nullptr, count * sizeof(T), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (address == MAP_FAILED) throw std::bad_alloc();
    madvise(address, count * sizeof(T), MADV_HUGEPAGE);  // Only advice: it may fail.
    return static_cast<T*>(address);
  }
  void deallocate(T* items, std::size_t count) {
    if (!isLarge(count)) return std::allocator<T>().deallocate(items, count);
    munmap(items, count * sizeof(T));
  }
  friend bool operator==(const HugePages&, const HugePages&) = default;

 private:
  static bool isLarge(std::size_t count) { return count * sizeof(T) >= std::size_t{1} << 21; }
};

}  // namespace retex::txn
