#include <algorithm>
#include <cmath>

#include "common/learn/layers/layers.hpp"

namespace vagus {
namespace {

class BatchNorm : public Layer {
 public:
  explicit BatchNorm(Layer& x)
      : Layer({&x}, x.shape(),
              {.weights = 2 * x.shape().channels, .statistics = 2 * x.shape().channels}),
        channels_(x.shape().channels) {}

  void initialise(std::span<float> weights, std::span<float> statistics,
                  RandomStream& /*random*/) const override {
    std::ranges::fill(weights.first(channels_), 1.0F);
    std::ranges::fill(weights.last(channels_), 0.0F);
    std::ranges::fill(statistics.first(channels_), 0.0F);
    std::ranges::fill(statistics.last(channels_), 1.0F);
  }

  void forward(const LayerPass& pass) override {
    constexpr float epsilon = 1e-5F;
    const MatrixView x = columns(pass.rows);
    count_ = pass.training != nullptr && x.rows > 1 ? static_cast<float>(x.rows) : 0;
    if (count_ > 0) {
      column_moments(x, mean_.data(), variance_.data());
    } else {
      std::ranges::copy(pass.statistics.first(channels_), mean_.begin());
      std::ranges::copy(pass.statistics.last(channels_), variance_.begin());
    }
    for (std::size_t c = 0; c < channels_; ++c) {
      // Privacy noise can leave a running variance below zero.
      inverse_sd_[c] = 1 / std::sqrt(std::max(variance_[c], 0.0F) + epsilon);
      scale_[c] = pass.weights[c] * inverse_sd_[c];
    }
    map_columns(x, {mean_.data(), scale_.data(), &pass.weights[channels_]},
                values(pass.rows).data());
  }

  /// With z = (x - mean) / sd:  dx = gamma / sd (dy - mean(dy) - z mean(dy z)). Running statistics
  /// do not depend on x, and leave only the first term.
  void backward(const LayerPass& pass, std::span<float> gradient) override {
    const MatrixView x = columns(pass.rows);
    const float* delta = deltas(pass.rows).data();
    column_products(x, mean_.data(), delta, sums_.data(), products_.data());
    const float share = count_ > 0 ? 1 / count_ : 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      gradient[c] += products_[c] * inverse_sd_[c];
      gradient[channels_ + c] += sums_[c];
      products_[c] *= -share * scale_[c] * inverse_sd_[c] * inverse_sd_[c];
      sums_[c] *= -share * scale_[c];
    }
    if (!input().learns()) return;
    add_mapped_columns(x, {mean_.data(), products_.data(), sums_.data()}, scale_.data(), delta,
                       input().deltas(pass.rows).data());
  }

  void update_statistics(std::span<float> statistics) const override {
    constexpr float momentum = 0.1F;
    if (count_ == 0) return;
    for (std::size_t c = 0; c < channels_; ++c) {
      const float unbiased = variance_[c] * count_ / (count_ - 1);
      statistics[c] += momentum * (mean_[c] - statistics[c]);
      statistics[channels_ + c] += momentum * (unbiased - statistics[channels_ + c]);
    }
  }

 private:
  void reserve_scratch(std::size_t /*max_rows*/) override {
    for (Floats* one : {&mean_, &variance_, &inverse_sd_, &scale_, &sums_, &products_}) {
      one->resize(channels_);
    }
  }

  MatrixView columns(std::size_t rows) const {
    return {input().values(rows).data(), rows * shape().positions(), channels_};
  }

  std::size_t channels_;
  float count_ = 0;  // of values behind the moments in use; 0 if they are the running ones
  Floats mean_;
  Floats variance_;
  Floats inverse_sd_;
  Floats scale_;
  Floats sums_;
  Floats products_;
};

}  // namespace

LayerPointer batch_norm(Layer& x) { return std::make_unique<BatchNorm>(x); }

}  // namespace vagus
