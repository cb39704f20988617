#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

// The arithmetic of training. Each function picks the CPU's best instruction set at run time, and
// none allocates.

namespace vagus {

/// A matrix that someone else owns: element (i, j) is data[i * row_stride + j * column_stride].
struct MatrixView {
  const float* data;
  std::size_t rows;
  std::size_t columns;
  std::size_t row_stride = columns;
  std::size_t column_stride = 1;

  MatrixView transposed() const { return {data, columns, rows, column_stride, row_stride}; }
};

/// A matrix of ones. Multiplying by it sums or repeats rows.
inline MatrixView ones(std::size_t rows, std::size_t columns) {
  static constexpr float one = 1;
  return {&one, rows, columns, 0, 0};
}

/// out = a b, plus `bias` on every row unless that is null. b and out are row-major and dense.
void multiply(const MatrixView& a, const MatrixView& b, const float* bias, float* out);

/// out += a b. The rows of b and of out may lie apart, but those of out may not overlap.
void multiply_add(const MatrixView& a, const MatrixView& b, float* out, std::size_t out_stride);

/// Writes the dense row-major matrix's transpose to `out`.
void transpose(const MatrixView& matrix, float* out);

/// x = max(x, 0).
void rectify(std::span<float> x);

/// Each value is zeroed with probability `dropout`, as `key` decides, and the others are divided by
/// 1 - dropout. `out` may be x.
void drop_out(const float* x, float dropout, std::uint32_t key, std::span<float> out);

/// rectify and then drop_out, in one pass.
void activate(std::span<float> x, float dropout, std::uint32_t key);

/// The derivative of activate: delta = delta / (1 - dropout) where output > 0, else 0.
void activate_backward(std::span<const float> output, float dropout, std::span<float> delta);

/// y += a x.
void add_scaled(float a, std::span<const float> x, std::span<float> y);

/// out = the sum of weights[k] vectors[k], in that order. Each vector is as long as `out`.
void weighted_sum(std::span<const float> weights, std::span<const float* const> vectors,
                  std::span<float> out);

/// The same, bit for bit, for each of `outs` with its row of `weights`, and for the elements from
/// `first` up to `end` alone.
void weighted_sums(std::span<const float> weights, std::span<const float* const> vectors,
                   std::span<float* const> outs, std::size_t first, std::size_t end);

/// The sum of (a_i - b_i)^2.
double squared_distance(std::span<const float> a, std::span<const float> b);

/// The same, bit for bit, from each a[i] to each b[j], into out[i * out_stride + j].
void squared_distances(std::span<const float* const> a, std::span<const float* const> b,
                       std::size_t length, double* out, std::size_t out_stride);

/// With g = gradient + pull (w - anchor) + decay w:  m = 0.9 m + 0.1 g,  v = 0.999 v + 0.001 g^2,
/// w -= rate m / (sqrt(v) + epsilon). Bias correction is folded into `rate` and `epsilon`.
struct AdamStep {
  float rate;
  float epsilon;
  float decay;
  float* first_moment;
  float* second_moment;
  const float* anchor = nullptr;
  float pull = 0;

  /// The step for the weights from `offset` on.
  AdamStep from(std::size_t offset) const {
    return {rate,
            epsilon,
            decay,
            first_moment + offset,
            second_moment + offset,
            anchor == nullptr ? nullptr : anchor + offset,
            pull};
  }
};
void adam_update(const AdamStep& step, const float* gradient, std::span<float> weights);

/// The same, bit for bit, with the gradient a b, which is never written to memory. The columns of b
/// are a multiple of fused_columns.
void adam_update_by_product(const AdamStep& step, const MatrixView& a, const MatrixView& b,
                            float* weights);
inline constexpr std::size_t fused_columns = 16;

/// velocity = momentum velocity + gradient + decay w,  w -= rate velocity.
struct SgdStep {
  float rate;
  float momentum;
  float decay;
  float* velocity;
};
void sgd_update(const SgdStep& step, const float* gradient, std::span<float> weights);

/// The instruction sets that this binary has and this CPU can run, best first.
std::vector<std::string> simd_targets();

/// Makes every kernel use one of simd_targets(), or the best again if `name` is empty. Call it
/// while no kernel runs.
void use_simd_target(const std::string& name);

}  // namespace vagus
