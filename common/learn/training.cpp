#include "common/learn/training.hpp"

#include <algorithm>
#include <numeric>

#include "common/learn/flush_denormals.hpp"
#include "common/learn/kernels.hpp"
#include "common/learn/loss.hpp"
#include "common/learn/network.hpp"

namespace vagus {
namespace {

std::vector<float> class_weights_for(const Dataset& data, std::size_t classes, bool balanced) {
  return balanced ? balanced_class_weights(data.labels, classes) : std::vector<float>(classes, 1);
}

std::vector<std::size_t> all_rows(const Dataset& data) {
  std::vector<std::size_t> rows(data.size());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

/// The scratch space of one call of train, and the step that uses it.
class Stepper {
 public:
  Stepper(const Architecture& architecture, std::span<const Learner> learners, const Dataset& data,
          const TrainOptions& options)
      : learners_(learners),
        optimizer_(options.optimizer),
        class_weights_(class_weights_for(data, architecture.classes, options.class_weights)),
        gradient_(learners[0].weights.size()),
        passes_(learners.size()) {
    const std::size_t max_rows = std::min<std::size_t>(options.batch, data.size());
    labels_.reserve(max_rows);
    for (std::vector<Pass>& towers : passes_) {
      for (std::size_t tower = 0; tower < architecture.towers.size(); ++tower) {
        towers.push_back({Mlp(architecture, tower, max_rows), {}});
      }
    }
  }

  /// Every learner sees the batch before any of them moves.
  void step(const Batch& batch, RandomStream& random) {
    labels_.clear();
    for (const std::size_t row : batch.rows) labels_.push_back(batch.data.labels[row]);
    for (std::size_t i = 0; i < learners_.size(); ++i) {
      for (Pass& pass : passes_[i]) {
        pass.probabilities = pass.mlp.forward(learners_[i].weights, batch, &random);
        softmax(pass.probabilities, class_weights_.size());
      }
    }
    for (std::size_t i = 0; i < learners_.size(); ++i) {
      differentiate(i);
      descend(learners_[i], optimizer_, gradient_);
    }
  }

  /// Of the first learner on the last batch, averaged over towers.
  double cross_entropy() const {
    double sum = 0;
    for (const Pass& pass : passes_[0]) sum += mean_cross_entropy(pass.probabilities, labels_);
    return sum / static_cast<double>(passes_[0].size());
  }

 private:
  struct Pass {
    Mlp mlp;
    std::span<float> probabilities;
  };

  void differentiate(std::size_t i) {
    const Learner& learner = learners_[i];
    for (std::size_t tower = 0; tower < passes_[i].size(); ++tower) {
      Pass& pass = passes_[i][tower];
      Loss loss{.labels = labels_, .class_weights = class_weights_};
      if (learners_.size() == 2) {
        loss.teacher = passes_[1 - i][tower].probabilities;
        loss.share = static_cast<float>(learner.label_share);
      }
      loss_gradient(loss, pass.probabilities, pass.mlp.logit_gradient());
      pass.mlp.backward(learner.weights, gradient_);
    }
  }

  std::span<const Learner> learners_;
  OptimizerOptions optimizer_;
  std::vector<float> class_weights_;
  std::vector<int> labels_;
  Floats gradient_;
  std::vector<std::vector<Pass>> passes_;  // by learner, then tower
};

}  // namespace

void descend(const Learner& learner, const OptimizerOptions& optimizer, std::span<float> gradient) {
  if (!learner.anchor.empty()) {
    add_scaled(static_cast<float>(learner.pull), learner.weights, gradient);
    add_scaled(static_cast<float>(-learner.pull), learner.anchor, gradient);
  }
  if (!learner.correction.empty()) add_scaled(1, learner.correction, gradient);
  optimizer_step(optimizer, gradient, learner.weights, learner.optimizer_state);
}

TrainSummary train(const Architecture& architecture, std::span<const Learner> learners,
                   const Dataset& scaled, const TrainOptions& options, RandomStream& random) {
  [[maybe_unused]] const FlushDenormals flush;
  Stepper stepper(architecture, learners, scaled, options);
  std::vector<std::size_t> order = all_rows(scaled);
  TrainSummary summary;
  for (int epoch = 1; epoch <= options.epochs; ++epoch) {
    random.shuffle(std::span(order));
    for (std::size_t first = 0; first < order.size(); first += options.batch) {
      const std::size_t rows = std::min<std::size_t>(options.batch, order.size() - first);
      stepper.step({scaled, std::span(order).subspan(first, rows)}, random);
      ++summary.steps;
      if (epoch == options.epochs) {
        summary.loss +=
            stepper.cross_entropy() * static_cast<double>(rows) / static_cast<double>(order.size());
      }
    }
  }
  return summary;
}

Floats full_gradient(const Architecture& architecture, std::span<const float> weights,
                     const Dataset& scaled, bool class_weights) {
  const std::vector<std::size_t> rows = all_rows(scaled);
  const std::vector<float> of_class =
      class_weights_for(scaled, architecture.classes, class_weights);
  Floats gradient(weights.size());
  for (std::size_t tower = 0; tower < architecture.towers.size(); ++tower) {
    Mlp mlp(architecture, tower, rows.size());
    const std::span<float> probabilities = mlp.forward(weights, {scaled, rows});
    softmax(probabilities, architecture.classes);
    loss_gradient({scaled.labels, of_class}, probabilities, mlp.logit_gradient());
    mlp.backward(weights, gradient);
  }
  return gradient;
}

}  // namespace vagus
