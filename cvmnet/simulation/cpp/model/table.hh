// `Table` is the array that holds one value per node or edge. It behaves like a std::vector, and
// nothing else in this file matters to the model.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <new>
#include <type_traits>
#include <vector>

namespace cvmnet {

constexpr std::size_t cache_line_bytes = 64;

// Tables are read at random places. They are therefore aligned to cache lines, and large ones are
// put on huge pages, which spares the processor most look-ups in its page tables.
template <class T>
struct TableAllocator {
  using value_type = T;
  // Moving a table hands over its memory. Otherwise libc++ requires that its items can be moved.
  using propagate_on_container_move_assignment = std::true_type;

  TableAllocator() = default;
  template <class U>
  TableAllocator(const TableAllocator<U>&) {}
  bool operator==(const TableAllocator&) const = default;

  T* allocate(std::size_t count) {
    constexpr std::size_t huge_page_bytes = 2 << 20;
    const std::size_t bytes = count * sizeof(T);
    const bool is_small = bytes < huge_page_bytes / 8;
    const std::size_t alignment = is_small ? cache_line_bytes : huge_page_bytes;
    const std::size_t padded_bytes = (bytes + alignment - 1) / alignment * alignment;
    void* memory = std::aligned_alloc(alignment, padded_bytes);
    if (!memory) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (!is_small) madvise(memory, padded_bytes, MADV_HUGEPAGE);  // It is harmless if this fails.
#endif
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, std::size_t) { std::free(memory); }
};

template <class T>
using Table = std::vector<T, TableAllocator<T>>;

}  // namespace cvmnet
