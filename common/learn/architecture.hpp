#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "common/core/floats.hpp"
#include "common/core/random.hpp"

namespace vagus {

/// One MLP over some of a row's columns.
struct Tower {
  std::string name;
  std::vector<std::size_t> columns;

  bool operator==(const Tower&) const = default;
};

/// What a flat weight vector means. A network is one or more towers that share no weights: a plain
/// MLP has one, and sensor fusion one for each branch. Each has ReLU and dropout after every hidden
/// layer, and a softmax at the end.
struct Architecture {
  std::vector<Tower> towers;
  std::vector<int> hidden;
  std::size_t classes = 2;
  double dropout = 0;

  bool operator==(const Architecture&) const = default;
};

/// Where a dense layer lies in the flat vector: an inputs-by-outputs row-major matrix, then the
/// biases.
struct DenseLayer {
  std::size_t offset;
  std::size_t inputs;
  std::size_t outputs;

  std::size_t bias_offset() const { return offset + inputs * outputs; }
  std::size_t end() const { return bias_offset() + outputs; }
};

/// The layers of each tower, in the order of the flat vector.
std::vector<std::vector<DenseLayer>> layers_of(const Architecture& architecture);

std::size_t parameter_count(const Architecture& architecture);

/// Weights and biases uniform within +-1/sqrt(inputs), as PyTorch starts them.
Floats initial_weights(const Architecture& architecture, RandomStream random);

}  // namespace vagus
