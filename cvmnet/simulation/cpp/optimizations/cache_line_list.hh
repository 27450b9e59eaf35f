// A list of nodes or slots that fits in one cache line, so that reading it takes one memory access.
//
// The line has 16 words. The last word is the size, and the others hold up to 15 items. A longer
// list moves to the heap, and the first words of the line then say where it is.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>

#include "model/table.hh"
#include "optimizations/prefetch.hh"
#include "optimizations/simd.hh"

namespace cvmnet {

class alignas(cache_line_bytes) CacheLineList {
 public:
  CacheLineList() = default;
  CacheLineList(const CacheLineList&) = delete;
  ~CacheLineList() {
    if (is_on_heap()) deallocate(heap_part());
  }

  std::span<const uint32_t> items() const { return {data(), size()}; }
  uint32_t size() const { return line_[size_word]; }
  bool is_on_heap() const { return size() > line_capacity; }

  // Prefetches the first two cache lines of a list that is on the heap.
  void prefetch_heap_part() const {
    if (!is_on_heap()) return;
    prefetch_address(heap_part().items);
    prefetch_address(heap_part().items + words_per_line);
  }

  void append(uint32_t item) {
    if (size() >= line_capacity) [[unlikely]] {
      append_on_heap(item);
      return;
    }
    line_[line_[size_word]++] = item;
  }

  // `old_item` must be in the list.
  void replace(uint32_t old_item, uint32_t new_item) {
    data()[find_position(items(), old_item)] = new_item;
  }

  // `item` must be in the list. The last item takes its place.
  void remove(uint32_t item) {
    replace(item, data()[size() - 1]);
    --line_[size_word];
    if (size() == line_capacity) [[unlikely]] {
      move_back_into_line();
    }
  }

  // Adds an item to a list that is in rising order, and keeps that order.
  void insert_sorted(uint32_t item) {
    if (size() < line_capacity) [[likely]] {
      insert_in_sorted_line(line_, item);
      return;
    }
    append(item);
    uint32_t* const last = data() + size() - 1;
    uint32_t* const position = std::upper_bound(data(), last, item);
    std::copy_backward(position, last, last + 1);
    *position = item;
  }

  // Removes an item from a list that is in rising order, and keeps that order.
  void erase_sorted(uint32_t item) {
    if (!is_on_heap()) [[likely]] {
      erase_from_sorted_line(line_, item);
      return;
    }
    uint32_t* const end = data() + size();
    uint32_t* const position = std::lower_bound(data(), end, item);
    std::copy(position + 1, end, position);
    --line_[size_word];
    if (size() == line_capacity) move_back_into_line();
  }

 private:
  static constexpr uint32_t line_capacity = words_per_line - 1;

  struct HeapPart {
    uint32_t* items;
    uint32_t capacity;  // always a whole number of cache lines
  };

  const uint32_t* data() const { return is_on_heap() ? heap_part().items : line_; }
  uint32_t* data() { return is_on_heap() ? heap_part().items : line_; }

  HeapPart heap_part() const {
    HeapPart part;
    std::memcpy(&part, line_, sizeof part);
    return part;
  }

  static void deallocate(HeapPart part) {
    TableAllocator<uint32_t>().deallocate(part.items, part.capacity);
  }

  [[gnu::noinline]] void append_on_heap(uint32_t item) {
    if (!is_on_heap() || size() == heap_part().capacity) {
      const uint32_t capacity = is_on_heap() ? 2 * size() : 2 * words_per_line;
      const HeapPart larger{TableAllocator<uint32_t>().allocate(capacity), capacity};
      uint32_t* const unused = std::copy_n(data(), size(), larger.items);
      std::fill(unused, larger.items + capacity, none);  // The SIMD code reads whole lines.
      if (is_on_heap()) deallocate(heap_part());
      std::memcpy(line_, &larger, sizeof larger);
    }
    heap_part().items[line_[size_word]++] = item;
  }

  [[gnu::noinline]] void move_back_into_line() {
    const HeapPart old_part = heap_part();
    std::copy_n(old_part.items, line_capacity, line_);
    deallocate(old_part);
  }

  uint32_t line_[words_per_line] = {};
};

}  // namespace cvmnet
