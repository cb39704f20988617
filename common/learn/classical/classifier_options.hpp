#pragma once

#include <array>
#include <string_view>

namespace vagus {

enum class ClassifierKind { tree, forest, extra_trees, adaboost, lda, logistic, knn };

/// The names of the kinds in a study file, in the same order.
inline constexpr std::array<std::string_view, 7> classifier_names{
    "tree", "forest", "extra_trees", "adaboost", "lda", "logistic", "knn"};

/// The defaults are those of Schmidt et al. and Rashid et al.
struct ClassifierOptions {
  int trees = 100;     ///< in a forest, and at most in AdaBoost
  int min_split = 20;  ///< a node with fewer rows is a leaf
  int max_depth = 0;   ///< 0: no limit
  int neighbours = 9;
  double l2 = 0.01;  ///< logistic regression minimises mean cross-entropy + l2 |W|^2 / 2
};

}  // namespace vagus
