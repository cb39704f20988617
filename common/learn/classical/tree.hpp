#pragma once

#include <cstddef>
#include <span>

#include "common/learn/classical/bins.hpp"
#include "common/learn/classical/classifier.hpp"

namespace vagus {

/// What all the trees of one model learn from, and how they grow.
struct TreeTask {
  std::vector<BinnedColumn> columns;
  std::span<const int> labels;
  std::size_t classes = 0;
  std::size_t min_split = 2;
  std::size_t min_leaf = 1;
  std::size_t max_depth = 0;      ///< 0: no limit
  std::size_t columns_tried = 0;  ///< at each node, drawn among those that vary there
  bool random_cuts = false;       ///< try one random cut of a column, not all of them
};

/// Adds a tree that takes the split of highest information gain at each node. Rows of weight zero
/// are left out. Each leaf holds the weighted shares of the classes in it.
void grow_tree(const TreeTask& task, std::span<const double> weights, RandomStream& random,
               Trees& trees);

/// The class shares of the leaf that the row reaches from `root`.
inline const float* leaf_shares(const Trees& trees, std::uint32_t root,
                                std::span<const float> row) {
  const Trees::Node* node = &trees.nodes[root];
  while (node->column != Trees::leaf) {
    node = &trees.nodes[node->next + (row[node->column] > node->threshold ? 1 : 0)];
  }
  return &trees.shares[node->next];
}

}  // namespace vagus
