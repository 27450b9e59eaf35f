// The changes since Python last collected them.
#pragma once

#include <span>

#include "state.hh"

namespace cvmnet {

// A row of the stored log.
struct [[gnu::packed]] Event {
  uint64_t steps;
  double time;
  Act kind;
  Node node, other, value;
};

class EventLog {
 public:
  std::span<const Event> events() const { return {events_.data(), size_}; }
  bool full() const { return size_ >= capacity; }
  void clear() { size_ = 0; }

  void add(const Event& event) { events_[size_++] = event; }
  Event* end() { return events_.data() + size_; }
  void extend_to(const Event* end) { size_ = end - events_.data(); }

 private:
  // It stays in the cache. The slack takes what a sampler adds before the engine looks again.
  static constexpr size_t capacity = 1 << 15, slack = 1 << 13;

  Table<Event> events_ = Table<Event>(capacity + slack);
  size_t size_ = 0;
};

}  // namespace cvmnet
