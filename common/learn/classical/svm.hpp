#pragma once

#include <cstddef>
#include <span>

#include "common/learn/classical/classifier.hpp"

namespace vagus {

/// libsvm's C-SVC with an RBF kernel, on rows of two or more classes. As in scikit-learn,
/// gamma = 1 / (width times the variance of all values).
SupportVectors train_svm(const Dataset& rows, std::size_t classes,
                         const ClassifierOptions& options);

/// Each pair of classes shares one vote by the sigmoid of its decision value. The probabilities
/// are the shares of all votes, and are not calibrated.
void svm_probabilities(const SupportVectors& svm, std::span<const float> row,
                       std::span<float> probabilities);

}  // namespace vagus
