#pragma once

#include <span>

#include "common/core/floats.hpp"

namespace vagus {

enum class OptimizerKind { adam, sgd };

/// Both optimisers follow PyTorch's definitions. Adam has betas 0.9 and 0.999 and epsilon 1e-8.
struct OptimizerOptions {
  OptimizerKind kind = OptimizerKind::adam;
  double learning_rate = 0.001;
  double weight_decay = 0.0001;  ///< L2: adds weight_decay * w to the gradient
  double momentum = 0;           ///< SGD only
};

/// Takes one step. `state` is all that the optimiser remembers, as one vector so that it is stored
/// like a model. Pass it empty to start afresh.
void optimizer_step(const OptimizerOptions& options, std::span<const float> gradient,
                    std::span<float> weights, Floats& state);

}  // namespace vagus
