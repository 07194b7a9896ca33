#include "rete/store/flat_bytes.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>

namespace retex::rete {
namespace {

constexpr std::size_t kMappedFrom = std::size_t{1} << 21;

bool isMapped(std::size_t size) { return size >= kMappedFrom; }

std::byte* checkedMapping(void* address, std::size_t size) {
  if (address == MAP_FAILED) throw std::bad_alloc();
  madvise(address, size, MADV_HUGEPAGE);  // Only advice: it may fail.
  return static_cast<std::byte*>(address);
}

std::byte* allocate(std::size_t size) {
  if (isMapped(size)) {
    return checkedMapping(mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), size);
  }
  void* address = std::calloc(std::max<std::size_t>(size, 1), 1);
  if (address == nullptr) throw std::bad_alloc();
  return static_cast<std::byte*>(address);
}

void release(std::byte* data, std::size_t size) {
  if (isMapped(size)) {
    munmap(data, size);
  } else {
    std::free(data);
  }
}

}  // namespace

FlatBytes::~FlatBytes() { release(data_, size_); }

void FlatBytes::resize(std::size_t size) {
  if (isMapped(size_) && size > size_) {
    data_ = checkedMapping(mremap(data_, size_, size, MREMAP_MAYMOVE), size);
  } else {
    std::byte* fresh = allocate(size);
    if (data_ != nullptr) std::memcpy(fresh, data_, std::min(size, size_));
    release(std::exchange(data_, fresh), size_);
  }
  size_ = size;
}

}  // namespace retex::rete
