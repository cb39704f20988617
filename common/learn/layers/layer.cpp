#include "common/learn/layers/layer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace vagus {

Layer::Layer(std::vector<Layer*> inputs, MapShape shape, Sizes sizes)
    : inputs_(std::move(inputs)),
      shape_(shape),
      sizes_(sizes),
      learns_(sizes.weights > 0 || std::ranges::any_of(inputs_, &Layer::learns)) {}

void Layer::reserve(std::size_t max_rows) {
  values_.resize(max_rows * shape_.size());
  if (learns_) deltas_.resize(values_.size());
  reserve_scratch(max_rows);
}

void Layer::initialise(std::span<float> weights, std::span<float> /*statistics*/,
                       RandomStream& random) const {
  const double bound = 1 / std::sqrt(sizes_.fan_in);
  for (float& weight : weights) weight = static_cast<float>(random.uniform(-bound, bound));
}

}  // namespace vagus
