#include "common/learn/architecture.hpp"

#include <algorithm>
#include <cmath>

namespace vagus {

std::vector<std::vector<DenseLayer>> layers_of(const Architecture& architecture) {
  std::vector<std::size_t> widths(architecture.hidden.begin(), architecture.hidden.end());
  widths.push_back(architecture.classes);

  std::vector<std::vector<DenseLayer>> towers;
  std::size_t offset = 0;
  for (const Tower& tower : architecture.towers) {
    std::vector<DenseLayer>& layers = towers.emplace_back();
    std::size_t inputs = tower.columns.size();
    for (const std::size_t outputs : widths) {
      layers.push_back({offset, inputs, outputs});
      offset = layers.back().end();
      inputs = outputs;
    }
  }
  return towers;
}

std::size_t parameter_count(const Architecture& architecture) {
  return architecture.towers.empty() ? 0 : layers_of(architecture).back().back().end();
}

Floats initial_weights(const Architecture& architecture, RandomStream random) {
  Floats weights(parameter_count(architecture));
  for (const std::vector<DenseLayer>& layers : layers_of(architecture)) {
    for (const DenseLayer& layer : layers) {
      const double bound = 1 / std::sqrt(std::max<std::size_t>(layer.inputs, 1));
      for (std::size_t i = layer.offset; i < layer.end(); ++i) {
        weights[i] = static_cast<float>(random.uniform(-bound, bound));
      }
    }
  }
  return weights;
}

}  // namespace vagus
