// Arrays for random access: aligned to cache lines and, where they are large, on huge pages.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <new>
#include <type_traits>
#include <vector>

namespace cvmnet {

template <class T>
struct TableAllocator {
  using value_type = T;
  // Moving a table hands over its block. Otherwise libc++ requires that its items can be moved.
  using propagate_on_container_move_assignment = std::true_type;

  TableAllocator() = default;
  template <class U>
  TableAllocator(const TableAllocator<U>&) {}
  bool operator==(const TableAllocator&) const = default;

  T* allocate(std::size_t count) {
    constexpr std::size_t cache_line = 64, huge_page = 2 << 20;
    const std::size_t alignment = count * sizeof(T) < huge_page / 8 ? cache_line : huge_page;
    const std::size_t bytes = (count * sizeof(T) + alignment - 1) / alignment * alignment;
    void* block = std::aligned_alloc(alignment, bytes);
    if (!block) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(block, bytes, MADV_HUGEPAGE);  // only a hint
#endif
    return static_cast<T*>(block);
  }

  void deallocate(T* block, std::size_t) { std::free(block); }
};

template <class T>
using Table = std::vector<T, TableAllocator<T>>;

// Into the second-level cache, which can wait for about twice as many lines at once as the first.
inline void fetch(const void* address) {
  __builtin_prefetch(address, 0, 1);
  asm volatile("");  // or GCC drops a loop or a function that does nothing else
}

}  // namespace cvmnet
