#include "common/learn/classical/ensembles.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "common/learn/classical/tree.hpp"
#include "common/learn/loss.hpp"
#include "common/learn/metrics.hpp"

namespace vagus {
namespace {

TreeTask tree_task(const Dataset& rows, std::size_t classes, const ClassifierOptions& options) {
  return {.columns = bin_columns(rows),
          .labels = rows.labels,
          .classes = classes,
          .min_split = static_cast<std::size_t>(options.min_split),
          .min_leaf = static_cast<std::size_t>(options.min_leaf),
          .max_depth = static_cast<std::size_t>(options.max_depth),
          .columns_tried = rows.width};
}

void divide_shares(Trees& trees, double divisor) {
  for (float& share : trees.shares) share = static_cast<float>(share / divisor);
}

enum class Randomness { bootstrap, cuts };

Trees average_random_trees(TreeTask task, const ClassifierOptions& options, Randomness randomness,
                           RandomStream& random) {
  task.columns_tried = static_cast<std::size_t>(std::sqrt(task.columns.size()));
  task.random_cuts = randomness == Randomness::cuts;
  Trees trees;
  const std::vector<float> balance = balanced_class_weights(task.labels, task.classes);
  std::vector<double> own;
  for (const int label : task.labels) own.push_back(options.balanced ? balance[label] : 1);
  std::vector<double> weights = own;
  for (int t = 0; t < options.trees; ++t) {
    if (randomness == Randomness::bootstrap) {
      std::ranges::fill(weights, 0.0);
      for (std::size_t i = 0; i < weights.size(); ++i) {
        const std::size_t drawn = random.below(weights.size());
        weights[drawn] += own[drawn];
      }
    }
    grow_tree(task, weights, random, trees);
  }
  divide_shares(trees, options.trees);
  return trees;
}

/// The rows that the newest tree gets wrong.
std::vector<std::size_t> mistakes_of_last_tree(const Trees& trees, const Dataset& rows,
                                               std::size_t classes) {
  std::vector<std::size_t> mistakes;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const float* shares = leaf_shares(trees, trees.roots.back(), rows.row(i));
    if (std::cmp_not_equal(most_probable({shares, classes}), rows.labels[i])) mistakes.push_back(i);
  }
  return mistakes;
}

/// Gives each leaf's whole vote to its most probable class.
void turn_into_votes(std::span<float> shares, std::size_t classes, double vote) {
  for (std::size_t start = 0; start < shares.size(); start += classes) {
    const std::span<float> leaf = shares.subspan(start, classes);
    const std::size_t winner = most_probable(leaf);
    std::ranges::fill(leaf, 0.0F);
    leaf[winner] = static_cast<float>(vote);
  }
}

}  // namespace

Trees train_tree(const Dataset& rows, std::size_t classes, const ClassifierOptions& options,
                 RandomStream& random) {
  Trees trees;
  grow_tree(tree_task(rows, classes, options), std::vector(rows.size(), 1.0), random, trees);
  return trees;
}

Trees train_forest(const Dataset& rows, std::size_t classes, const ClassifierOptions& options,
                   RandomStream& random) {
  return average_random_trees(tree_task(rows, classes, options), options, Randomness::bootstrap,
                              random);
}

Trees train_extra_trees(const Dataset& rows, std::size_t classes, const ClassifierOptions& options,
                        RandomStream& random) {
  return average_random_trees(tree_task(rows, classes, options), options, Randomness::cuts, random);
}

Trees train_adaboost(const Dataset& rows, std::size_t classes, const ClassifierOptions& options,
                     RandomStream& random) {
  const TreeTask task = tree_task(rows, classes, options);
  Trees trees;
  std::vector<double> weights(rows.size(), 1.0 / static_cast<double>(rows.size()));
  double all_votes = 0;
  for (int t = 0; t < options.trees; ++t) {
    const std::size_t first_share = trees.shares.size();
    grow_tree(task, weights, random, trees);
    const std::vector<std::size_t> mistakes = mistakes_of_last_tree(trees, rows, classes);
    double error = 0;
    for (const std::size_t i : mistakes) error += weights[i];

    // A perfect tree, or one no better than chance, ends the boosting with a vote of 1.
    const double odds = error > 0 ? (1 - error) / error * static_cast<double>(classes - 1) : 0;
    const bool last = odds <= 1;
    const double vote = last ? 1 : std::log(odds);
    turn_into_votes(std::span(trees.shares).subspan(first_share), classes, vote);
    all_votes += vote;
    if (last) break;

    for (const std::size_t i : mistakes) weights[i] *= odds;
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double& weight : weights) weight = std::max(weight / sum, 0x1p-52);
  }
  divide_shares(trees, all_votes);
  return trees;
}

}  // namespace vagus
