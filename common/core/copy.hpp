#pragma once

#include <algorithm>
#include <span>

#include "common/core/floats.hpp"

namespace vagus {

/// Several times faster than the copy constructor, which an allocator makes copy value by value.
inline Floats copy_of(std::span<const float> values) {
  Floats copy(values.size());
  std::copy_n(values.data(), values.size(), copy.data());
  return copy;
}

}  // namespace vagus
