#include "common/learn/loss.hpp"

#include <algorithm>
#include <cmath>

namespace vagus {

void softmax(std::span<float> logits, std::size_t classes) {
  for (std::size_t first = 0; first < logits.size(); first += classes) {
    const std::span<float> row = logits.subspan(first, classes);
    const float largest = std::ranges::max(row);
    float sum = 0;
    for (float& value : row) sum += value = std::exp(value - largest);
    for (float& value : row) value /= sum;
  }
}

void loss_gradient(const Loss& loss, std::span<const float> probabilities,
                   std::span<float> gradient) {
  const std::size_t classes = loss.class_weights.size();
  const float per_row = 1 / static_cast<float>(loss.labels.size());
  const float taught = (1 - loss.share) * per_row;
  for (std::size_t row = 0; row < loss.labels.size(); ++row) {
    const auto label = static_cast<std::size_t>(loss.labels[row]);
    const float own = loss.share * loss.class_weights[label] * per_row;
    for (std::size_t k = 0; k < classes; ++k) {
      const std::size_t i = row * classes + k;
      gradient[i] = own * (probabilities[i] - static_cast<float>(k == label));
      if (!loss.teacher.empty()) gradient[i] += taught * (probabilities[i] - loss.teacher[i]);
    }
  }
}

double mean_cross_entropy(std::span<const float> probabilities, std::span<const int> labels) {
  double sum = 0;
  for (std::size_t row = 0; row < labels.size(); ++row) {
    const float p = probabilities[row * (probabilities.size() / labels.size()) + labels[row]];
    sum -= std::log(std::max(p, 1e-30F));
  }
  return sum / static_cast<double>(labels.size());
}

std::vector<float> balanced_class_weights(std::span<const int> labels, std::size_t classes) {
  std::vector<float> weights(classes);
  for (const int label : labels) ++weights[label];
  const auto present = static_cast<float>(classes - std::ranges::count(weights, 0.0F));
  for (float& weight : weights) {
    if (weight > 0) weight = static_cast<float>(labels.size()) / (present * weight);
  }
  return weights;
}

Confusion confusion_of(std::span<const float> probabilities, std::span<const int> labels,
                       std::size_t classes) {
  Confusion confusion(classes);
  for (std::size_t row = 0; row < labels.size(); ++row) {
    confusion.add(labels[row], most_probable(probabilities.subspan(row * classes, classes)));
  }
  return confusion;
}

}  // namespace vagus
