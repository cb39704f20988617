#include "common/learn/layers/graph.hpp"

#include <algorithm>

#include "common/learn/layers/layers.hpp"

namespace vagus {

Layer& Graph::add(LayerPointer layer) {
  Layer& added = *layer;
  nodes_.push_back({std::move(layer), weight_count_, statistic_count_});
  weight_count_ += added.sizes().weights;
  statistic_count_ += added.sizes().statistics;
  return added;
}

Layer& Graph::add_input(MapShape shape) { return *inputs_.emplace_back(&add(input_layer(shape))); }

std::size_t Graph::head_weight_count() const {
  return weight_count_ - nodes_[nodes_.size() - heads_.size()].first_weight;
}

void Graph::reserve(std::size_t max_rows) {
  for (const Node& node : nodes_) node.layer->reserve(max_rows);
}

void Graph::initialise(std::span<float> weights, std::span<float> statistics,
                       RandomStream& random) const {
  for (const Node& node : nodes_) {
    node.layer->initialise(node.weights_in(weights), node.statistics_in(statistics), random);
  }
}

void Graph::forward(const LayerPass& pass) {
  for (const Node& node : nodes_) node.layer->forward(node.part_of(pass));
}

void Graph::backward(const LayerPass& pass, std::span<float> gradient) {
  std::ranges::fill(gradient, 0.0F);
  for (const Node& node : std::span(nodes_).first(nodes_.size() - heads_.size())) {
    if (node.layer->learns()) std::ranges::fill(node.layer->deltas(pass.rows), 0.0F);
  }
  for (std::size_t i = nodes_.size(); i-- > 0;) {
    const Node& node = nodes_[i];
    if (node.layer->learns()) node.layer->backward(node.part_of(pass), node.weights_in(gradient));
  }
}

void Graph::update_statistics(std::span<float> statistics) const {
  for (const Node& node : nodes_) node.layer->update_statistics(node.statistics_in(statistics));
}

}  // namespace vagus
