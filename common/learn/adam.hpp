#pragma once

#include "common/learn/kernels.hpp"
#include "common/learn/optimizer.hpp"

namespace vagus {

/// Counts a step of Adam over `size` weights, and leaves it to the caller to apply it.
AdamStep next_adam_step(const OptimizerOptions& options, std::size_t size, Floats& state);

}  // namespace vagus
