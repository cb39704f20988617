#include "common/federation/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace vagus {
namespace {

/// The upper median. Of very many clients, about 256 that are evenly spaced stand for all.
double median_distance(std::span<const float> distances, std::size_t i) {
  std::vector<float> others;
  for (std::size_t j = 0; j < distances.size(); j += 1 + distances.size() / 256) {
    if (j != i) others.push_back(distances[j]);
  }
  const auto middle = others.begin() + std::ssize(others) / 2;
  std::ranges::nth_element(others, middle);
  return *middle;
}

}  // namespace

std::vector<Neighbour> nearest_mixture(std::span<const float> squared_distances, std::size_t i,
                                       const MixtureOptions& options) {
  std::vector<Neighbour> mixture{{i, 1}};
  if (squared_distances.size() == 1) return mixture;

  std::vector<std::pair<float, std::size_t>> nearest;  // a heap, the farthest on top
  float bound = INFINITY;
  for (std::size_t j = 0; j < squared_distances.size(); ++j) {
    if (squared_distances[j] >= bound || j == i) continue;
    nearest.emplace_back(squared_distances[j], j);
    std::ranges::push_heap(nearest);
    if (std::ssize(nearest) <= options.neighbours) continue;
    std::ranges::pop_heap(nearest);
    nearest.pop_back();
    bound = nearest.front().first;
  }
  std::ranges::sort_heap(nearest);

  const double rate = options.sharpness / std::max(median_distance(squared_distances, i), 1e-6);
  double total = 1;
  for (const auto& [distance, j] : nearest) {
    mixture.push_back({j, std::exp(-rate * (distance - nearest.front().first))});
    total += mixture.back().share;
  }
  for (Neighbour& neighbour : mixture) neighbour.share /= total;
  return mixture;
}

}  // namespace vagus
