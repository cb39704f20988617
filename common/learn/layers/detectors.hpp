#pragma once

#include <cstddef>

#include "common/learn/architecture.hpp"
#include "common/learn/layers/graph.hpp"

namespace vagus {

/// The hybrid CNN reads 60 s of pulse wave at 64 Hz.
inline constexpr MapShape hybrid_segment{.width = 3840};

/// Whether the tower's inputs are of the number and shapes that its kind reads, and add up to its
/// columns, and the architecture's options are within their limits.
bool is_buildable(const Architecture& architecture, const Tower& tower);

/// The layers of a buildable tower that is not an MLP. A head with one output, for two classes,
/// gives the logit of the second.
Graph graph_of(const Architecture& architecture, const Tower& tower);

}  // namespace vagus
