#include "common/learn/layers/detectors.hpp"

#include <algorithm>

#include "common/learn/layers/layers.hpp"

namespace vagus {
namespace {

/// A sigmoid output for two classes, and a softmax for more.
void add_heads(Graph& graph, const std::vector<Layer*>& embeddings, std::size_t classes) {
  for (Layer* embedding : embeddings) {
    graph.add_head(dense(*embedding, classes == 2 ? 1 : classes, Activation::none));
  }
}

Layer& global_average(Graph& graph, Layer& x) {
  return graph.add(pool(x, PoolKind::average, x.shape(), Remainder::drop));
}

/// Ninh et al.: each signal's d features go through d - 2d - d to a head of their own, and the
/// joined embeddings through one more layer to the fused head.
Graph multibranch(const Architecture& architecture, const Tower& tower) {
  Graph graph;
  const auto hidden = [&](Layer& x, std::size_t width) -> Layer& {
    Layer& normalised = graph.add(batch_norm(graph.add(dense(x, width, Activation::none))));
    return graph.add(dropout(graph.add(relu(normalised)), architecture.dropout));
  };
  std::vector<Layer*> embeddings;
  for (const MapShape& signal : tower.inputs) {
    Layer& wide = hidden(graph.add_input(signal), 2 * signal.size());
    embeddings.push_back(&graph.add(dense(wide, signal.size(), Activation::none)));
  }
  if (embeddings.size() > 1) {
    Layer& joined = graph.add(concatenate(embeddings));
    embeddings.push_back(&hidden(joined, joined.shape().size()));
  }
  add_heads(graph, embeddings, architecture.classes);
  return graph;
}

/// Rashid et al., Table II. Without a second input it is their plain CNN.
Graph hybrid_cnn(const Architecture& architecture, const Tower& tower) {
  Graph graph;
  Layer* x = &graph.add(dropout(graph.add_input(hybrid_segment), architecture.dropout));
  for (const Kernel1d kernel : {Kernel1d{8, 64, 4}, Kernel1d{16, 32, 2}}) {
    x = &graph.add(convolution_1d(*x, kernel));
    x = &graph.add(pool(*x, PoolKind::average, {.width = 4}, Remainder::drop));
    x = &graph.add(batch_norm(*x));
    x = &graph.add(dropout(*x, architecture.cnn.block_dropout));
  }
  x = &global_average(graph, graph.add(convolution_1d(*x, {8, 16, 1})));
  if (tower.inputs.size() > 1) {
    Layer& features = graph.add(dropout(graph.add_input(tower.inputs[1]), architecture.dropout));
    x = &graph.add(concatenate({x, &graph.add(dense(features, 4, Activation::relu))}));
  }
  graph.add_head(dense(*x, architecture.classes, Activation::none));
  return graph;
}

Layer& max_pooled(Graph& graph, Layer& x, std::size_t side) {
  return graph.add(pool(x, PoolKind::maximum, {side, side}, Remainder::keep));
}

Layer& convolution_block(Graph& graph, Layer& x, std::size_t filters) {
  return max_pooled(graph, graph.add(batch_norm(graph.add(convolution_2d(x, filters, 3)))), 2);
}

/// The chosen blocks' maps, each pooled to the size of the third block's, and stacked.
Layer& stacked_levels(Graph& graph, MapShape input, const std::vector<int>& levels) {
  Layer* x = &graph.add_input(input);
  std::vector<Layer*> chosen;
  for (int level = 1; level <= std::ranges::max(levels); ++level) {
    x = &convolution_block(graph, *x, 16U << level);
    if (std::ranges::count(levels, level) == 0) continue;
    chosen.push_back(level == 3 ? x : &max_pooled(graph, *x, 8U >> level));
  }
  return graph.add(concatenate(chosen));
}

/// MMTM (Joze et al.): z = ReLU(W [the channel means of all maps] + b), and then each map's
/// channels are multiplied by sigmoid(W_m z + b_m).
void recalibrate(Graph& graph, std::vector<Layer*>& maps, const CnnOptions& options) {
  std::vector<Layer*> means;
  for (Layer* map : maps) means.push_back(&global_average(graph, *map));
  Layer& squeezed = graph.add(concatenate(means));
  const std::size_t width = 2 * squeezed.shape().size() / options.mmtm_ratio;
  Layer& joint = graph.add(dense(squeezed, width, Activation::relu));
  for (Layer*& map : maps) {
    Layer& excitation = graph.add(dense(joint, map->shape().channels, Activation::none));
    map = &graph.add(gate(*map, excitation, options.mmtm_gain));
  }
}

/// Kuttala et al.: a stack of levels for each signal, MMTM across them, and a head for each.
Graph hierarchical_cnn(const Architecture& architecture, const Tower& tower) {
  Graph graph;
  std::vector<Layer*> maps;
  for (const MapShape& signal : tower.inputs) {
    maps.push_back(&stacked_levels(graph, signal, architecture.cnn.levels));
  }
  if (maps.size() > 1 && architecture.cnn.mmtm_ratio > 0)
    recalibrate(graph, maps, architecture.cnn);
  for (Layer*& x : maps) {
    x = &convolution_block(graph, *x, 256);
    x = &graph.add(dense(*x, 32, Activation::relu));
    x = &graph.add(dense(*x, 16, Activation::relu));
  }
  add_heads(graph, maps, architecture.classes);
  return graph;
}

bool within_limits(const CnnOptions& options) {
  return options.block_dropout >= 0 && options.block_dropout < 1 && !options.levels.empty() &&
         std::ranges::min(options.levels) >= 1 && std::ranges::max(options.levels) <= 3 &&
         options.mmtm_ratio >= 0 && options.mmtm_ratio <= 64 && options.mmtm_gain > 0;
}

}  // namespace

bool is_buildable(const Architecture& architecture, const Tower& tower) {
  constexpr std::size_t longest_side = 1 << 16;
  const std::vector<MapShape>& inputs = tower.inputs;
  if (tower.kind == NetworkKind::mlp) return inputs.empty();
  std::size_t columns = 0;
  for (const auto& [height, width, channels] : inputs) {
    const auto [shortest, longest] = std::minmax({height, width, channels});
    if (shortest == 0 || longest > longest_side) return false;
    columns += height * width * channels;
  }
  if (inputs.empty() || columns != tower.columns.size()) return false;
  return within_limits(architecture.cnn) && (tower.kind != NetworkKind::hybrid_cnn ||
                                             (inputs[0] == hybrid_segment && inputs.size() <= 2));
}

Graph graph_of(const Architecture& architecture, const Tower& tower) {
  if (tower.kind == NetworkKind::multibranch) return multibranch(architecture, tower);
  if (tower.kind == NetworkKind::hybrid_cnn) return hybrid_cnn(architecture, tower);
  return hierarchical_cnn(architecture, tower);
}

}  // namespace vagus
