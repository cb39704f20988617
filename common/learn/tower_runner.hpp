#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "common/core/random.hpp"
#include "common/learn/architecture.hpp"
#include "common/learn/dataset.hpp"

namespace vagus {

/// Some rows of a scaled Dataset.
struct Batch {
  const Dataset& data;
  std::span<const std::size_t> rows;
};

/// Runs one tower forwards and backwards. It owns scratch space but no weights, and allocates
/// nothing after it is made. `weights` and `gradient` are always the whole flat vector.
class TowerRunner {
 public:
  virtual ~TowerRunner() = default;

  /// The logits: heads by rows by classes. Given a stream to draw from it trains, with dropout and
  /// the batch's own statistics.
  virtual std::span<float> forward(std::span<const float> weights, const Batch& batch,
                                   RandomStream* training) = 0;

  /// Where the caller puts the loss's gradient with respect to the last forward's logits.
  virtual std::span<float> logit_gradient() = 0;

  /// Fills this tower's part of the gradient with respect to the trainable weights.
  virtual void backward(std::span<const float> weights, std::span<float> gradient) = 0;

  /// Moves the running statistics towards those of the last training batch.
  virtual void update_statistics(std::span<float> /*weights*/) const {}

  /// The tower's answer from all of its heads: rows by classes.
  virtual std::span<float> probabilities(std::span<const float> weights, const Batch& batch) = 0;
};

/// For batches of up to `max_rows` rows.
std::unique_ptr<TowerRunner> make_runner(const Architecture& architecture, std::size_t tower,
                                         std::size_t max_rows);

}  // namespace vagus
