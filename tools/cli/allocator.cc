// Puts mimalloc under `retex`, with huge pages. Many rules, instances and small tables are read at random, and then
// miss the TLB less often. Linking the library replaces `malloc`; this adds what the engine relies on besides.

#include <malloc.h>
#include <mimalloc.h>
#include <unistd.h>

#include <cstddef>
#include <new>
#include <string_view>

namespace {

/// The first 32 MiB keep small pages, so a small run stays small.
void startAllocator() {
  void* first = mi_malloc(1);
  if (first == nullptr) {
    constexpr std::string_view kMessage = "retex: error: out of memory\n";
    [[maybe_unused]] const auto written = write(STDERR_FILENO, kMessage.data(), kMessage.size());
    _exit(1);
  }
  mi_free(first);
  mi_option_enable(mi_option_large_os_pages);
}

// Before the shared libraries start, some of which abort if they get no memory.
[[gnu::section(".preinit_array"), gnu::used]] void (*const kStart)() = startAllocator;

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
