#include <algorithm>

#include "common/learn/layers/layers.hpp"
#include "common/learn/layers/products.hpp"

namespace vagus {
namespace {

/// With channels last, the inputs of one output position adjoin in memory, so a convolution is a
/// product with a matrix whose rows overlap. Few filters would leave vector lanes idle. A bank
/// therefore holds the kernel `group` times side by side, each copy one stride further down, and
/// gives that many positions at once.
struct FilterBank {
  std::size_t first;   ///< output position
  std::size_t groups;  ///< how many times it is applied
  std::size_t group;
  std::size_t rows;
  std::size_t columns;
  Floats kernel;  ///< rows by columns, then a row of biases
  Floats gradient;
  Floats transposed;
};

class Convolution1d : public Layer {
 public:
  Convolution1d(Layer& x, Kernel1d kernel, std::size_t taps)
      : Layer({&x}, {1, (x.shape().width - kernel.length) / kernel.stride + 1, kernel.filters},
              {.weights = (taps + 1) * kernel.filters, .fan_in = taps}),
        taps_(taps),
        step_(kernel.stride * x.shape().channels) {}

  void forward(const LayerPass& pass) override {
    for (FilterBank& bank : banks_) {
      for_each_copy(bank, [&](std::size_t in_weights, std::size_t in_bank) {
        std::copy_n(&pass.weights[in_weights], shape().channels, &bank.kernel[in_bank]);
      });
    }
    for (std::size_t row = 0; row < pass.rows; ++row) {
      const std::span<float> out = values(row + 1).last(shape().size());
      for (const FilterBank& bank : banks_) {
        multiply(patches(bank, row), {bank.kernel.data(), bank.rows, bank.columns},
                 &bank.kernel[bank.rows * bank.columns], &out[bank.first * shape().channels]);
      }
      rectify(out);
    }
  }

  void backward(const LayerPass& pass, std::span<float> gradient) override {
    for (FilterBank& bank : banks_) {
      std::ranges::fill(bank.gradient, 0.0F);
      if (!input().learns()) continue;
      transpose({bank.kernel.data(), bank.rows, bank.columns}, bank.transposed.data());
    }
    for (std::size_t row = 0; row < pass.rows; ++row) {
      const std::span<float> of_row = deltas(row + 1).last(shape().size());
      activate_backward(values(row + 1).last(shape().size()), 0, of_row);
      for (FilterBank& bank : banks_) {
        const MatrixView delta{&of_row[bank.first * shape().channels], bank.groups, bank.columns};
        multiply_add(patches(bank, row).transposed(), delta, bank.gradient.data(), bank.columns);
        add_column_sums(delta, &bank.gradient[bank.rows * bank.columns]);
        if (input().learns()) carry_back(bank, row, delta);
      }
    }
    for (const FilterBank& bank : banks_) {
      for_each_copy(bank, [&](std::size_t in_weights, std::size_t in_bank) {
        for (std::size_t filter = 0; filter < shape().channels; ++filter) {
          gradient[in_weights + filter] += bank.gradient[in_bank + filter];
        }
      });
    }
  }

 private:
  void reserve_scratch(std::size_t /*max_rows*/) override {
    constexpr std::size_t wanted_columns = 32;
    const std::size_t group = std::max<std::size_t>(1, wanted_columns / shape().channels);
    const std::size_t rest = shape().width % group;
    banks_.clear();
    if (shape().width >= group) add_bank(0, shape().width / group, group);
    if (rest > 0) add_bank(shape().width - rest, 1, rest);
  }

  void add_bank(std::size_t first, std::size_t groups, std::size_t group) {
    const std::size_t rows = taps_ + (group - 1) * step_;
    const std::size_t columns = group * shape().channels;
    const Floats zeros((rows + 1) * columns);
    banks_.push_back({first, groups, group, rows, columns, zeros, zeros, zeros});
  }

  /// Calls visit(offset in the weights, offset in the bank) for each row of each copy, and for the
  /// biases.
  template <typename Visit>
  void for_each_copy(const FilterBank& bank, Visit visit) const {
    const std::size_t filters = shape().channels;
    for (std::size_t copy = 0; copy < bank.group; ++copy) {
      for (std::size_t tap = 0; tap <= taps_; ++tap) {
        const std::size_t row = tap < taps_ ? tap + copy * step_ : bank.rows;
        visit(tap * filters, row * bank.columns + copy * filters);
      }
    }
  }

  MatrixView patches(const FilterBank& bank, std::size_t row) const {
    const std::span<const float> in = input().values(row + 1).last(input().shape().size());
    return {&in[bank.first * step_], bank.groups, bank.rows, bank.group * step_};
  }

  /// Goes in strips no wider than the distance between patches, so that no two overlap.
  void carry_back(const FilterBank& bank, std::size_t row, const MatrixView& delta) {
    const std::span<float> earlier = input().deltas(row + 1).last(input().shape().size());
    const std::size_t apart = bank.group * step_;
    const std::size_t strip = bank.groups == 1 ? bank.rows : apart;
    for (std::size_t left = 0; left < bank.rows; left += strip) {
      const std::size_t width = std::min(strip, bank.rows - left);
      multiply_add(delta, {&bank.transposed[left], bank.columns, width, bank.rows},
                   &earlier[bank.first * step_ + left], apart);
    }
  }

  std::size_t taps_;  // the kernel's length times the input's channels
  std::size_t step_;  // the stride times the input's channels
  std::vector<FilterBank> banks_;
};

}  // namespace

LayerPointer convolution_1d(Layer& x, Kernel1d kernel) {
  return std::make_unique<Convolution1d>(x, kernel, kernel.length * x.shape().channels);
}

}  // namespace vagus
