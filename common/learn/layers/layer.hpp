#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "common/core/floats.hpp"
#include "common/core/random.hpp"
#include "common/learn/layers/map_shape.hpp"

namespace vagus {

/// What one layer is given for one batch. The spans are its own parts of the flat vectors.
struct LayerPass {
  std::size_t rows = 0;
  std::span<const float> weights;
  std::span<const float> statistics;
  RandomStream* training = nullptr;  ///< null when predicting
};

/// A step of a network, and the values that it gave for the last batch. It owns no weights.
class Layer {
 public:
  struct Sizes {
    std::size_t weights = 0;
    std::size_t statistics = 0;
    std::size_t fan_in = 1;  ///< the inputs of one output, which set the scale of starting weights
  };

  Layer(std::vector<Layer*> inputs, MapShape shape, Sizes sizes);
  Layer(const Layer&) = delete;
  Layer& operator=(const Layer&) = delete;
  virtual ~Layer() = default;

  const MapShape& shape() const { return shape_; }
  const Sizes& sizes() const { return sizes_; }

  /// Whether it or a layer before it has weights. If not, no gradient is carried back to it.
  bool learns() const { return learns_; }

  /// The outputs of the first `rows` rows, and the loss's gradient with respect to them.
  std::span<float> values(std::size_t rows) { return {values_.data(), rows * shape_.size()}; }
  std::span<float> deltas(std::size_t rows) { return {deltas_.data(), rows * shape_.size()}; }

  /// Makes room for batches of up to `max_rows`. Nothing allocates afterwards.
  void reserve(std::size_t max_rows);

  /// Uniform within +-1/sqrt(fan_in), as PyTorch starts them.
  virtual void initialise(std::span<float> weights, std::span<float> statistics,
                          RandomStream& random) const;

  virtual void forward(const LayerPass& pass) = 0;

  /// Adds to the gradient of its weights, and to the deltas of each input that learns.
  virtual void backward(const LayerPass& pass, std::span<float> gradient) = 0;

  /// Moves running statistics towards those of the last training batch.
  virtual void update_statistics(std::span<float> /*statistics*/) const {}

 protected:
  Layer& input(std::size_t i = 0) const { return *inputs_[i]; }
  std::span<Layer* const> inputs() const { return inputs_; }

 private:
  virtual void reserve_scratch(std::size_t /*max_rows*/) {}

  std::vector<Layer*> inputs_;
  MapShape shape_;
  Sizes sizes_;
  bool learns_;
  Floats values_;
  Floats deltas_;
};

using LayerPointer = std::unique_ptr<Layer>;

}  // namespace vagus
