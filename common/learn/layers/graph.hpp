#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/learn/layers/layer.hpp"

namespace vagus {

/// Layers in an order in which each follows its inputs. Their weights lie in that order in one
/// vector, and their statistics in another. It is cheap to build, and takes memory on `reserve`.
class Graph {
 public:
  Layer& add(LayerPointer layer);
  Layer& add_input(MapShape shape);
  void add_head(LayerPointer layer) { heads_.push_back(&add(std::move(layer))); }

  std::span<Layer* const> inputs() const { return inputs_; }
  std::span<Layer* const> heads() const { return heads_; }

  std::size_t weight_count() const { return weight_count_; }
  std::size_t statistic_count() const { return statistic_count_; }

  /// The weights of the heads, which must be the last layers to be added.
  std::size_t head_weight_count() const;

  void reserve(std::size_t max_rows);
  void initialise(std::span<float> weights, std::span<float> statistics,
                  RandomStream& random) const;

  /// From the values of the inputs to those of the heads.
  void forward(const LayerPass& pass);

  /// From the deltas of the heads to the gradient of all weights.
  void backward(const LayerPass& pass, std::span<float> gradient);

  void update_statistics(std::span<float> statistics) const;

 private:
  struct Node {
    LayerPointer layer;
    std::size_t first_weight;
    std::size_t first_statistic;

    template <typename Float>
    std::span<Float> weights_in(std::span<Float> all) const {
      return all.subspan(first_weight, layer->sizes().weights);
    }
    template <typename Float>
    std::span<Float> statistics_in(std::span<Float> all) const {
      return all.subspan(first_statistic, layer->sizes().statistics);
    }
    LayerPass part_of(const LayerPass& pass) const {
      return {pass.rows, weights_in(pass.weights), statistics_in(pass.statistics), pass.training};
    }
  };

  std::vector<Node> nodes_;
  std::vector<Layer*> inputs_;
  std::vector<Layer*> heads_;
  std::size_t weight_count_ = 0;
  std::size_t statistic_count_ = 0;
};

}  // namespace vagus
