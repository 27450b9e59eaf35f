// Lets graph-tool's headers compile as C++20. The build includes this file before them.
//
// Later 2.x releases keep a sparsehash map with std::allocator in every graph, and sparsehash uses
// members that C++20 removed from std::allocator. This file gives such maps an allocator that still
// has those members. It holds no data and uses the same heap, so the map's layout does not change.
#pragma once

#include <Python.h>  // Python requires that this header comes first.
#include <config.h>

#ifdef HAVE_SPARSEHASH
#include <memory>
#include SPARSEHASH_INCLUDE(dense_hash_map)

namespace cvmnet {

template <class T>
struct Cxx17Allocator : std::allocator<T> {
  using pointer = T*;
  using const_pointer = const T*;
  using reference = T&;
  using const_reference = const T&;
  template <class U>
  struct rebind {
    using other = Cxx17Allocator<U>;
  };

  Cxx17Allocator() = default;
  template <class U>
  Cxx17Allocator(const std::allocator<U>&) {}
  size_t max_size() const { return PTRDIFF_MAX / sizeof(T); }
};

}  // namespace cvmnet

template <class Key, class Value, class Hash, class Equal, class Item>
class google::dense_hash_map<Key, Value, Hash, Equal, std::allocator<Item>>
    : public dense_hash_map<Key, Value, Hash, Equal, cvmnet::Cxx17Allocator<Item>> {
  using Base = dense_hash_map<Key, Value, Hash, Equal, cvmnet::Cxx17Allocator<Item>>;

 public:
  using Base::Base;
};
#endif
