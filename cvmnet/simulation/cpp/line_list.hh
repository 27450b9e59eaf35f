// A list of up to 15 numbers in one cache line. A longer one moves to a block on the heap.
#pragma once

#include <cstring>
#include <span>

#include "lanes.hh"

namespace cvmnet {

class alignas(64) LineList {
 public:
  LineList() = default;
  LineList(const LineList&) = delete;
  ~LineList() {
    if (spilled()) release(spill());
  }

  std::span<const uint32_t> items() const { return {data(), size()}; }
  uint32_t size() const { return line_[room]; }
  bool spilled() const { return size() > room; }

  void prefetch_spill() const {
    if (!spilled()) return;
    fetch(spill().items);
    fetch(spill().items + block_size);
  }

  void replace(uint32_t old_item, uint32_t new_item) { data()[find(items(), old_item)] = new_item; }

  void add(uint32_t item) {
    if (size() >= room) [[unlikely]]
      return add_to_spill(item);
    line_[line_[room]++] = item;
  }

  void remove(uint32_t item) {
    replace(item, data()[size() - 1]);
    if (--line_[room] == room) [[unlikely]]
      move_back_inline();
  }

  // These two keep a list in rising order.
  void insert(uint32_t item) {
    if (size() < room) [[likely]]
      return insert_in_line(line_, item);
    add(item);
    uint32_t *last = data() + size() - 1, *place = std::upper_bound(data(), last, item);
    std::copy_backward(place, last, last + 1);
    *place = item;
  }

  void erase(uint32_t item) {
    if (!spilled()) [[likely]]
      return erase_in_line(line_, item);
    uint32_t *end = data() + size(), *place = std::lower_bound(data(), end, item);
    std::copy(place + 1, end, place);
    if (--line_[room] == room) move_back_inline();
  }

 private:
  // The last word of the line is the size. A spilled list keeps a `Spill` in the first ones.
  static constexpr uint32_t room = block_size - 1;
  struct Spill {
    uint32_t* items;
    uint32_t capacity;
  };

  const uint32_t* data() const { return spilled() ? spill().items : line_; }
  uint32_t* data() { return spilled() ? spill().items : line_; }

  Spill spill() const {
    Spill spill;
    std::memcpy(&spill, line_, sizeof spill);
    return spill;
  }

  static void release(Spill spill) {
    TableAllocator<uint32_t>().deallocate(spill.items, spill.capacity);
  }

  [[gnu::noinline]] void add_to_spill(uint32_t item) {
    if (!spilled() || size() == spill().capacity) {
      const uint32_t capacity = spilled() ? 2 * size() : 2 * block_size;
      const Spill larger{TableAllocator<uint32_t>().allocate(capacity), capacity};
      std::fill(std::copy_n(data(), size(), larger.items), larger.items + capacity, none);
      if (spilled()) release(spill());
      std::memcpy(line_, &larger, sizeof larger);
    }
    spill().items[line_[room]++] = item;
  }

  [[gnu::noinline]] void move_back_inline() {
    const Spill old = spill();
    std::copy_n(old.items, room, line_);
    release(old);
  }

  uint32_t line_[block_size] = {};
};

}  // namespace cvmnet
