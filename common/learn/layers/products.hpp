#pragma once

#include <span>

#include "common/learn/kernels.hpp"

// How the layers with a kernel apply their biases, and find the biases' gradient.

namespace vagus {

/// Copies `bias` into `out`, again and again until that is full.
inline void repeat_bias(std::span<const float> bias, std::span<float> out) {
  static constexpr float one = 1;
  multiply({&one, out.size() / bias.size(), 1, 0, 0}, {bias.data(), 1, bias.size()}, nullptr,
           out.data());
}

inline void add_column_sums(const MatrixView& matrix, float* sums) {
  static constexpr float one = 1;
  multiply_add({&one, 1, matrix.rows, 0, 0}, matrix, sums, matrix.columns);
}

}  // namespace vagus
