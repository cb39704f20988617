#include "common/learn/metrics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace vagus {

std::uint64_t Confusion::total() const { return std::reduce(counts.begin(), counts.end()); }

Confusion& Confusion::operator+=(const Confusion& other) {
  if (classes == 0) return *this = other;
  for (std::size_t i = 0; i < other.counts.size(); ++i) counts.at(i) += other.counts[i];
  return *this;
}

Scores score(const Confusion& confusion) {
  const auto rows = static_cast<double>(confusion.total());
  if (rows == 0) return {NAN, NAN, NAN, NAN, NAN};

  Scores scores;
  double correct = 0;
  double true_classes = 0;
  double seen_classes = 0;
  double chance = 0;
  double truth_spread = rows * rows;
  double prediction_spread = rows * rows;
  for (std::size_t k = 0; k < confusion.classes; ++k) {
    const auto hits = static_cast<double>(confusion.at(k, k));
    double truths = 0;
    double predictions = 0;
    for (std::size_t other = 0; other < confusion.classes; ++other) {
      truths += static_cast<double>(confusion.at(k, other));
      predictions += static_cast<double>(confusion.at(other, k));
    }
    if (truths + predictions == 0) continue;
    const double f1 = 2 * hits / (truths + predictions);
    if (k == 1) scores.f1 = f1;
    scores.macro_f1 += f1;
    ++seen_classes;
    if (truths > 0) {
      scores.balanced_accuracy += hits / truths;
      ++true_classes;
    }
    correct += hits;
    chance += truths * predictions;
    truth_spread -= truths * truths;
    prediction_spread -= predictions * predictions;
  }
  scores.accuracy = correct / rows;
  scores.balanced_accuracy /= true_classes;
  scores.macro_f1 /= seen_classes;
  if (confusion.classes != 2) scores.f1 = scores.macro_f1;
  const double spread = truth_spread * prediction_spread;  // Gorodkin's K-class form of MCC
  scores.mcc = spread > 0 ? (correct * rows - chance) / std::sqrt(spread) : 0;
  return scores;
}

std::size_t most_probable(std::span<const float> probabilities) {
  return std::ranges::max_element(probabilities) - probabilities.begin();
}

}  // namespace vagus
