#pragma once

#include <span>

#include "common/learn/kernels.hpp"

// How the layers with a kernel apply their biases, and find the biases' gradient.

namespace vagus {

/// Copies `bias` into `out`, again and again until that is full.
inline void repeat_bias(std::span<const float> bias, std::span<float> out) {
  multiply(ones(out.size() / bias.size(), 1), {bias.data(), 1, bias.size()}, nullptr, out.data());
}

inline void add_column_sums(const MatrixView& matrix, float* sums) {
  multiply_add(ones(1, matrix.rows), matrix, sums, matrix.columns);
}

}  // namespace vagus
