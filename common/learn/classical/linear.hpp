#pragma once

#include <cstddef>

#include "common/learn/classical/classifier.hpp"

namespace vagus {

/// Gaussian classes with means m_c and one covariance S: w_c = S^-1 m_c and
/// b_c = ln(share of c) - m_c' w_c / 2. A slight ridge keeps constant and repeated columns
/// harmless.
LinearScores train_lda(const Dataset& rows, std::size_t classes);

/// Minimises the mean cross-entropy of softmax(W x + b), plus l2 |W|^2 / 2.
LinearScores train_logistic(const Dataset& rows, std::size_t classes, double l2);

}  // namespace vagus
