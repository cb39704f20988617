#pragma once

#include <optional>
#include <span>

#include "common/core/floats.hpp"
#include "common/core/random.hpp"
#include "common/learn/architecture.hpp"
#include "common/learn/dataset.hpp"
#include "common/learn/optimizer.hpp"

namespace vagus {

enum class Monitor { loss, recall, accuracy };

/// Training ends when the validation rows' cross-entropy, mean recall over the classes or accuracy
/// has not improved for `patience` rounds. The best round's weights are kept.
struct EarlyStopping {
  int patience = 0;  ///< 0: every round runs, and the last is kept
  Monitor monitor = Monitor::loss;
};

struct TrainOptions {
  int epochs = 5;
  int batch = 16;
  OptimizerOptions optimizer;
  bool class_weights = false;  ///< make each class count equally in the cross-entropy
  bool smote = false;          ///< whoever scales the training rows also oversamples them
  EarlyStopping stopping{};    ///< of central training
  /// Class weights are raised to this, or else to 1.
  std::optional<double> class_weight_power{};
};

/// A model in training, and the terms that its loss has besides the cross-entropy.
struct Learner {
  std::span<float> weights;
  Floats& optimizer_state;
  /// Of two learners, each gives 1 - label_share of its loss to agreeing with the other.
  double label_share = 1;
  /// Adds pull / 2 * |weights - anchor|^2.
  std::span<const float> anchor{};
  double pull = 0;
  /// Added to every gradient.
  std::span<const float> correction{};
};

/// Adds the learner's other terms to the gradient of its loss on a batch, and takes one step.
/// The gradient covers the trainable weights only.
void descend(const Learner& learner, const OptimizerOptions& optimizer, std::span<float> gradient);

struct TrainSummary {
  double loss = 0;  ///< the first learner's mean cross-entropy over the last epoch
  std::size_t steps = 0;
};

/// The training loop. It trains one learner, or two on the same batches by deep mutual learning.
/// Rows are shuffled each epoch and the last batch may be short. No step allocates.
TrainSummary train(const Architecture& architecture, std::span<const Learner> learners,
                   const Dataset& scaled, const TrainOptions& options, RandomStream& random);

/// The gradient of the mean cross-entropy over all rows, without dropout. It is as long as the
/// weights, and zero at batch-norm statistics.
Floats full_gradient(const Architecture& architecture, std::span<const float> weights,
                     const Dataset& scaled, bool class_weights, double class_weight_power = 1);

}  // namespace vagus
