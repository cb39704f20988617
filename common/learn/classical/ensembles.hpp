#pragma once

#include <cstddef>

#include "common/learn/classical/classifier.hpp"

namespace vagus {

/// One tree that tries every column at every node.
Trees train_tree(const Dataset& rows, std::size_t classes, const ClassifierOptions& options,
                 RandomStream& random);

/// The mean of trees on bootstrap samples that try sqrt(width) columns at a node (Breiman).
Trees train_forest(const Dataset& rows, std::size_t classes, const ClassifierOptions& options,
                   RandomStream& random);

/// The mean of trees on all rows that try one cut, at a random rank, of each of sqrt(width) columns
/// at a node (after Geurts et al.).
Trees train_extra_trees(const Dataset& rows, std::size_t classes, const ClassifierOptions& options,
                        RandomStream& random);

/// SAMME (Zhu et al.): a tree of weighted error e votes with a = ln((1 - e) / e) + ln(classes - 1),
/// and the rows that it got wrong weigh exp(a) times more for the next. A class's probability is
/// its share of the votes.
Trees train_adaboost(const Dataset& rows, std::size_t classes, const ClassifierOptions& options,
                     RandomStream& random);

}  // namespace vagus
