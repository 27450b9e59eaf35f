// A buffer for the changes that steps make, which Python collects many at a time.
#pragma once

#include <span>

#include "model/state.hh"

namespace cvmnet {

// A row of the stored event log. cvmnet/runs/_event_log.py declares the same layout.
struct [[gnu::packed]] Event {
  uint64_t steps;
  double time;
  Action kind;
  Node node;       // `a`, or the node that noise changes
  Node other;      // `b`, or `none` for noise
  uint32_t value;  // the new opinion, or the new partner
};

class EventLog {
 public:
  std::span<const Event> events() const { return {events_.data(), size_}; }
  bool is_full() const { return size_ >= capacity; }
  void clear() { size_ = 0; }

  void add(const Event& event) { events_[size_++] = event; }

  // To add many events at once, write them from `end()` on, and then call `extend_to`.
  Event* end() { return events_.data() + size_; }
  void extend_to(const Event* new_end) { size_ = new_end - events_.data(); }

 private:
  // The buffer is small enough to stay in the cache.
  static constexpr size_t capacity = 1 << 15;
  // This is room for the events that a sampler adds before the engine next calls `is_full`.
  static constexpr size_t reserve = 1 << 13;

  Table<Event> events_ = Table<Event>(capacity + reserve);
  size_t size_ = 0;
};

}  // namespace cvmnet
