// Puts mimalloc under `retex`, with huge pages. Many rules, instances and small tables are read at random, and then
// miss the TLB less often. Linking the library replaces `malloc`; this adds the two things that the engine relies on.

#include <malloc.h>
#include <mimalloc.h>

#include <cstddef>
#include <new>

namespace {

[[gnu::constructor]] void useHugePages() noexcept { mi_option_enable(mi_option_large_os_pages); }

void* orThrow(void* address) {
  if (address == nullptr) throw std::bad_alloc();
  return address;
}

}  // namespace

// mimalloc's own would abort when memory runs out.
void* operator new(std::size_t size) { return orThrow(mi_malloc(size)); }
void* operator new[](std::size_t size) { return orThrow(mi_malloc(size)); }
void* operator new(std::size_t size, std::align_val_t alignment) {
  return orThrow(mi_malloc_aligned(size, static_cast<std::size_t>(alignment)));
}
void* operator new[](std::size_t size, std::align_val_t alignment) { return operator new(size, alignment); }
void operator delete(void* address) noexcept { mi_free(address); }
void operator delete[](void* address) noexcept { mi_free(address); }
void operator delete(void* address, std::size_t /*size*/) noexcept { mi_free(address); }
void operator delete[](void* address, std::size_t /*size*/) noexcept { mi_free(address); }
void operator delete(void* address, std::align_val_t /*alignment*/) noexcept { mi_free(address); }
void operator delete[](void* address, std::align_val_t /*alignment*/) noexcept { mi_free(address); }

// What a refused commit took must not count against the memory limit of the next.
extern "C" int malloc_trim(std::size_t /*pad*/) noexcept {
  mi_collect(true);
  return 1;
}
