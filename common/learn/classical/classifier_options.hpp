#pragma once

#include <array>
#include <string_view>

namespace vagus {

enum class ClassifierKind { tree, forest, extra_trees, adaboost, lda, logistic, knn, svm };

/// The names of the kinds in a study file, in the same order.
inline constexpr std::array<std::string_view, 8> classifier_names{
    "tree", "forest", "extra_trees", "adaboost", "lda", "logistic", "knn", "svm"};

/// The defaults are those of Schmidt et al. and Rashid et al.
struct ClassifierOptions {
  int trees = 100;     ///< in a forest, and at most in AdaBoost
  int min_split = 20;  ///< a node with fewer rows is a leaf
  int min_leaf = 1;    ///< no split leaves fewer rows on a side
  int max_depth = 0;   ///< 0: no limit
  int neighbours = 9;
  double l2 = 0.01;       ///< logistic regression minimises mean cross-entropy + l2 |W|^2 / 2
  double svm_c = 10;      ///< the cost of a row within the margin; from Ninh et al.
  bool balanced = false;  ///< each class weighs the same in forests and the SVM
};

}  // namespace vagus
