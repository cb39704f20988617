#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace vagus {

/// Allocates on cache-line boundaries, so that no vector load straddles two lines.
template <typename T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t alignment{64};

  CacheAligned() = default;
  template <typename U>
  explicit CacheAligned(const CacheAligned<U>& /*other*/) {}

  T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), alignment)); }
  void deallocate(T* memory, std::size_t /*n*/) { ::operator delete(memory, alignment); }
  bool operator==(const CacheAligned&) const = default;
};

/// A flat float32 vector: a model's weights, a gradient, a batch.
using Floats = std::vector<float, CacheAligned<float>>;

}  // namespace vagus
