#include "common/learn/classical/classifier.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/learn/classical/ensembles.hpp"
#include "common/learn/classical/linear.hpp"
#include "common/learn/classical/svm.hpp"
#include "common/learn/classical/tree.hpp"

namespace vagus {
namespace {

Neighbours remember_rows(const Dataset& rows, int k) {
  return {.k = static_cast<std::uint32_t>(std::min<std::size_t>(k, rows.size())),
          .rows = rows.values,
          .labels = {rows.labels.begin(), rows.labels.end()}};
}

void classify_by(const Trees& trees, std::span<const float> row, std::span<float> probabilities) {
  std::ranges::fill(probabilities, 0.0F);
  for (const std::uint32_t root : trees.roots) {
    const float* shares = leaf_shares(trees, root, row);
    for (std::size_t c = 0; c < probabilities.size(); ++c) probabilities[c] += shares[c];
  }
}

void classify_by(const LinearScores& linear, std::span<const float> row,
                 std::span<float> probabilities) {
  for (std::size_t c = 0; c < probabilities.size(); ++c) {
    const float* weights = &linear.weights[c * (row.size() + 1)];
    double score = weights[row.size()];
    for (std::size_t j = 0; j < row.size(); ++j) score += double{weights[j]} * row[j];
    probabilities[c] = static_cast<float>(score);
  }
  const float top = std::ranges::max(probabilities);
  float sum = 0;
  for (float& p : probabilities) sum += p = std::exp(p - top);
  for (float& p : probabilities) p /= sum;
}

/// Gives up, with a partial sum, once the sum has passed `limit`.
float squared_distance_within(std::span<const float> a, const float* b, float limit) {
  const auto square = [&](std::size_t j) { return (a[j] - b[j]) * (a[j] - b[j]); };
  float sum = 0;
  std::size_t j = 0;
  for (; j + 4 <= a.size(); j += 4) {
    sum += (square(j) + square(j + 1)) + (square(j + 2) + square(j + 3));
    if (sum > limit) return sum;
  }
  for (; j < a.size(); ++j) sum += square(j);
  return sum;
}

void classify_by(const Neighbours& known, std::span<const float> row,
                 std::span<float> probabilities) {
  // A heap of (distance, label), the farthest on top.
  std::vector<std::pair<float, std::uint32_t>> nearest(known.k, {INFINITY, known.labels[0]});
  for (std::size_t i = 0; i < known.labels.size(); ++i) {
    const float farthest = nearest.front().first;
    const float distance = squared_distance_within(row, &known.rows[i * row.size()], farthest);
    if (distance < farthest) {
      std::ranges::pop_heap(nearest);
      nearest.back() = {distance, known.labels[i]};
      std::ranges::push_heap(nearest);
    }
  }
  std::ranges::fill(probabilities, 0.0F);
  for (const auto& neighbour : nearest) ++probabilities[neighbour.second];
  for (float& p : probabilities) p /= static_cast<float>(known.k);
}

void classify_by(const SupportVectors& svm, std::span<const float> row,
                 std::span<float> probabilities) {
  svm_probabilities(svm, row, probabilities);
}

template <typename Labels>
bool has_two_classes(const Labels& labels) {
  return std::ranges::adjacent_find(labels, std::not_equal_to()) != labels.end();
}

bool all_values_finite(std::span<const float> values) {
  return std::ranges::all_of(values, [](float value) { return std::isfinite(value); });
}

bool fits_shape(const Trees& trees, std::size_t width, std::size_t classes) {
  for (std::size_t i = 0; i < trees.nodes.size(); ++i) {
    const Trees::Node& node = trees.nodes[i];
    // Children come after their parent, so every walk ends.
    const bool fits = node.column == Trees::leaf
                          ? node.next + classes <= trees.shares.size()
                          : node.column < width && node.next > i &&
                                std::size_t{node.next} + 1 < trees.nodes.size();
    if (!fits) return false;
  }
  return !trees.roots.empty() && std::ranges::max(trees.roots) < trees.nodes.size() &&
         all_values_finite(trees.shares);
}

bool fits_shape(const LinearScores& linear, std::size_t width, std::size_t classes) {
  return linear.weights.size() == classes * (width + 1) && all_values_finite(linear.weights);
}

bool fits_shape(const Neighbours& known, std::size_t width, std::size_t classes) {
  return known.k >= 1 && known.k <= known.labels.size() &&
         known.rows.size() == known.labels.size() * width &&
         std::ranges::max(known.labels) < classes && all_values_finite(known.rows);
}

bool fits_shape(const SupportVectors& svm, std::size_t width, std::size_t classes) {
  return has_two_classes(svm.labels) && std::ranges::max(svm.labels) < classes &&
         svm.rows.size() == svm.labels.size() * width &&
         svm.weights.size() == svm.labels.size() * classes &&
         svm.offsets.size() == classes * classes && std::isfinite(svm.gamma) && svm.gamma > 0 &&
         all_values_finite(svm.rows) && all_values_finite(svm.weights) &&
         all_values_finite(svm.offsets);
}

}  // namespace

Classifier train_classifier(ClassifierKind kind, const ClassifierOptions& options,
                            const Dataset& rows, std::size_t classes, RandomStream random) {
  Classifier classifier{.width = rows.width, .classes = classes};
  switch (kind) {
    case ClassifierKind::tree:
      classifier.form = train_tree(rows, classes, options, random);
      break;
    case ClassifierKind::forest:
      classifier.form = train_forest(rows, classes, options, random);
      break;
    case ClassifierKind::extra_trees:
      classifier.form = train_extra_trees(rows, classes, options, random);
      break;
    case ClassifierKind::adaboost:
      classifier.form = train_adaboost(rows, classes, options, random);
      break;
    case ClassifierKind::lda:
      classifier.form = train_lda(rows, classes);
      break;
    case ClassifierKind::logistic:
      classifier.form = train_logistic(rows, classes, options.l2);
      break;
    case ClassifierKind::knn:
      classifier.form = remember_rows(rows, options.neighbours);
      break;
    case ClassifierKind::svm:
      if (has_two_classes(rows.labels)) {
        classifier.form = train_svm(rows, classes, options);
      } else {
        classifier.form = train_tree(rows, classes, options, random);
      }
      break;
  }
  return classifier;
}

void classify(const Classifier& classifier, std::span<const float> row,
              std::span<float> probabilities) {
  std::visit([&](const auto& form) { classify_by(form, row, probabilities); }, classifier.form);
}

bool is_sound(const Classifier& classifier) {
  return classifier.width > 0 && classifier.classes > 0 &&
         std::visit(
             [&](const auto& form) {
               return fits_shape(form, classifier.width, classifier.classes);
             },
             classifier.form);
}

}  // namespace vagus
