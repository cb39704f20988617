#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "common/core/random.hpp"
#include "common/learn/classical/classifier_options.hpp"
#include "common/learn/dataset.hpp"

namespace vagus {

/// Decision trees whose leaves add up to the class probabilities: one tree, a forest or AdaBoost.
struct Trees {
  static constexpr std::uint32_t leaf = UINT32_MAX;

  /// A row goes on to node `next` if its value in `column` is at most `threshold`, else to node
  /// `next` + 1. Where `column` is `leaf`, its class shares start at shares[next].
  struct Node {
    std::uint32_t column = leaf;
    float threshold = 0;
    std::uint32_t next = 0;

    bool operator==(const Node&) const = default;
  };

  std::vector<std::uint32_t> roots;
  std::vector<Node> nodes;
  std::vector<float> shares;

  bool operator==(const Trees&) const = default;
};

/// softmax(W x + b): linear discriminant analysis or logistic regression.
struct LinearScores {
  std::vector<float> weights;  ///< for each class, its row of W and then its b

  bool operator==(const LinearScores&) const = default;
};

/// The shares of the classes among the k nearest training rows, by Euclidean distance.
struct Neighbours {
  std::uint32_t k = 0;
  std::vector<float> rows;
  std::vector<std::uint32_t> labels;

  bool operator==(const Neighbours&) const = default;
};

/// A support-vector machine for each pair of classes. Class a's support against class b is
/// offsets[a][b] + the sum over a's vectors i of weights[i][b] exp(-gamma |x - rows[i]|^2).
struct SupportVectors {
  float gamma = 1;
  std::vector<float> rows;
  std::vector<std::uint32_t> labels;
  std::vector<float> weights;
  std::vector<float> offsets;

  bool operator==(const SupportVectors&) const = default;
};

/// A trained classical model.
struct Classifier {
  std::size_t width = 0;
  std::size_t classes = 0;
  std::variant<Trees, LinearScores, Neighbours, SupportVectors> form;

  bool operator==(const Classifier&) const = default;
};

/// There is at least one row, every row has a label below `classes`, and every value is finite.
/// A class with no rows gets a probability of about zero.
Classifier train_classifier(ClassifierKind kind, const ClassifierOptions& options,
                            const Dataset& rows, std::size_t classes, RandomStream random);

/// Fills `probabilities`, one for each class.
void classify(const Classifier& classifier, std::span<const float> row,
              std::span<float> probabilities);

/// Whether `classify` would end, stay within its arrays and see only finite parameters. For a
/// classifier that was read from a file.
bool is_sound(const Classifier& classifier);

}  // namespace vagus
