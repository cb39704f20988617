#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/learn/dataset.hpp"
#include "common/learn/metrics.hpp"

namespace vagus {

/// Turns each row of logits into probabilities, in place.
void softmax(std::span<float> logits, std::size_t classes);

/// The loss of one model on one batch (Lin et al., eq. 1):
///   mean over rows of  share * c_y * -log p_y  +  (1 - share) * KL(teacher || p).
/// The teacher's probabilities count as constants. With no teacher, share is 1.
struct Loss {
  std::span<const int> labels;
  std::span<const float> class_weights;  ///< c
  std::span<const float> teacher{};
  float share = 1;
};

/// The loss's gradient with respect to the logits behind `probabilities`:
///   (share * c_y * (p - onehot(y)) + (1 - share) * (p - teacher)) / rows.
void loss_gradient(const Loss& loss, std::span<const float> probabilities,
                   std::span<float> gradient);

/// The mean over rows of -log p_y.
double mean_cross_entropy(std::span<const float> probabilities, std::span<const int> labels);

/// rows / (classes present * rows of the class), which makes each class count equally, to the
/// `power`.
std::vector<float> balanced_class_weights(std::span<const int> labels, std::size_t classes,
                                          double power = 1);

Confusion confusion_of(std::span<const float> probabilities, std::span<const int> labels,
                       std::size_t classes);

}  // namespace vagus
