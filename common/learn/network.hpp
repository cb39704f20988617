#pragma once

#include <span>
#include <vector>

#include "common/core/floats.hpp"
#include "common/core/random.hpp"
#include "common/learn/architecture.hpp"
#include "common/learn/dataset.hpp"

namespace vagus {

/// Some rows of a scaled Dataset.
struct Batch {
  const Dataset& data;
  std::span<const std::size_t> rows;
};

/// Runs one tower forwards and backwards. It owns scratch space for `max_rows` rows but no weights,
/// and allocates nothing after it is made.
class Mlp {
 public:
  Mlp(const Architecture& architecture, std::size_t tower, std::size_t max_rows);

  /// The logits, rows by classes. Dropout is on only when given a stream to draw from.
  std::span<float> forward(std::span<const float> weights, const Batch& batch,
                           RandomStream* dropout = nullptr);

  /// Where the caller puts the loss's gradient with respect to the last forward's logits.
  std::span<float> logit_gradient();

  /// Fills this tower's part of the gradient with respect to the weights.
  void backward(std::span<const float> weights, std::span<float> gradient);

 private:
  void gather(const Batch& batch);

  std::vector<std::size_t> columns_;
  bool columns_adjoin_;
  std::vector<DenseLayer> layers_;
  float dropout_;
  float dropout_used_ = 0;
  std::size_t rows_ = 0;
  std::vector<Floats> activations_;  // the input of each layer, then the logits
  std::vector<Floats> deltas_;       // the gradient at each layer's output
  Floats transposed_;
};

/// Class probabilities for every row of scaled data, rows by classes, from one tower.
Floats predict_tower(const Architecture& architecture, std::size_t tower,
                     std::span<const float> weights, const Dataset& scaled);

/// The same from the whole network: the mean over its towers.
Floats predict(const Architecture& architecture, std::span<const float> weights,
               const Dataset& scaled);

}  // namespace vagus
