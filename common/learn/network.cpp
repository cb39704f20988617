#include "common/learn/network.hpp"

#include <algorithm>
#include <numeric>

#include "common/learn/kernels.hpp"
#include "common/learn/loss.hpp"

namespace vagus {

Mlp::Mlp(const Architecture& architecture, std::size_t tower, std::size_t max_rows)
    : columns_(architecture.towers[tower].columns),
      columns_adjoin_(!columns_.empty() &&
                      std::ranges::adjacent_find(
                          columns_, [](auto a, auto b) { return b != a + 1; }) == columns_.end()),
      layers_(layers_of(architecture)[tower]),
      dropout_(static_cast<float>(architecture.dropout)) {
  activations_.emplace_back(max_rows * columns_.size());
  std::size_t largest_inner = 0;
  for (const DenseLayer& layer : layers_) {
    if (!deltas_.empty()) largest_inner = std::max(largest_inner, layer.inputs * layer.outputs);
    activations_.emplace_back(max_rows * layer.outputs);
    deltas_.emplace_back(max_rows * layer.outputs);
  }
  transposed_.resize(largest_inner);
}

void Mlp::gather(const Batch& batch) {
  float* input = activations_[0].data();
  for (const std::size_t row : batch.rows) {
    const std::span<const float> values = batch.data.row(row);
    if (columns_adjoin_) {
      input = std::copy_n(&values[columns_[0]], columns_.size(), input);
    } else {
      for (const std::size_t column : columns_) *input++ = values[column];
    }
  }
  rows_ = batch.rows.size();
}

std::span<float> Mlp::forward(std::span<const float> weights, const Batch& batch,
                              RandomStream* dropout) {
  gather(batch);
  dropout_used_ = dropout == nullptr ? 0 : dropout_;
  std::span<float> output;
  for (std::size_t i = 0; i < layers_.size(); ++i) {
    const DenseLayer& layer = layers_[i];
    output = {activations_[i + 1].data(), rows_ * layer.outputs};
    multiply({activations_[i].data(), rows_, layer.inputs},
             {&weights[layer.offset], layer.inputs, layer.outputs}, &weights[layer.bias_offset()],
             output.data());
    if (i + 1 < layers_.size()) {
      activate(output, dropout_used_,
               dropout == nullptr ? 0 : static_cast<std::uint32_t>(dropout->bits()));
    }
  }
  return output;
}

std::span<float> Mlp::logit_gradient() {
  return {deltas_.back().data(), rows_ * layers_.back().outputs};
}

void Mlp::backward(std::span<const float> weights, std::span<float> gradient) {
  static constexpr float one = 1;
  const MatrixView ones{&one, 1, rows_, 0, 0};
  for (std::size_t i = layers_.size(); i-- > 0;) {
    const DenseLayer& layer = layers_[i];
    const MatrixView input{activations_[i].data(), rows_, layer.inputs};
    const MatrixView delta{deltas_[i].data(), rows_, layer.outputs};
    multiply(input.transposed(), delta, nullptr, &gradient[layer.offset]);
    multiply(ones, delta, nullptr, &gradient[layer.bias_offset()]);
    if (i == 0) break;

    const std::span<float> earlier(deltas_[i - 1].data(), rows_ * layer.inputs);
    transpose({&weights[layer.offset], layer.inputs, layer.outputs}, transposed_.data());
    multiply(delta, {transposed_.data(), layer.outputs, layer.inputs}, nullptr, earlier.data());
    activate_backward(activations_[i], dropout_used_, earlier);
  }
}

Floats predict_tower(const Architecture& architecture, std::size_t tower,
                     std::span<const float> weights, const Dataset& scaled) {
  std::vector<std::size_t> rows(std::min<std::size_t>(scaled.size(), 64));
  Mlp mlp(architecture, tower, rows.size());
  Floats probabilities;
  probabilities.reserve(scaled.size() * architecture.classes);
  for (std::size_t first = 0; first < scaled.size(); first += rows.size()) {
    rows.resize(std::min(rows.size(), scaled.size() - first));
    std::iota(rows.begin(), rows.end(), first);
    const std::span<float> logits = mlp.forward(weights, {scaled, rows});
    probabilities.insert(probabilities.end(), logits.begin(), logits.end());
  }
  softmax(probabilities, architecture.classes);
  return probabilities;
}

Floats predict(const Architecture& architecture, std::span<const float> weights,
               const Dataset& scaled) {
  Floats mean(scaled.size() * architecture.classes);
  const float share = 1 / static_cast<float>(architecture.towers.size());
  for (std::size_t tower = 0; tower < architecture.towers.size(); ++tower) {
    add_scaled(share, predict_tower(architecture, tower, weights, scaled), mean);
  }
  return mean;
}

}  // namespace vagus
