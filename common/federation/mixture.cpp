#include "common/federation/mixture.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/learn/kernels.hpp"

namespace vagus {

std::vector<double> pairwise_distances(std::span<const std::span<const float>> vectors) {
  const std::size_t count = vectors.size();
  std::vector<double> distances(count * count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      distances[i * count + j] = distances[j * count + i] =
          std::sqrt(squared_distance(vectors[i], vectors[j]));
    }
  }
  return distances;
}

std::vector<double> mixture_weights(std::span<const double> distances, std::size_t i) {
  if (distances.size() == 1) return {1};
  std::vector<double> weights(distances.size());
  for (std::size_t j = 0; j < weights.size(); ++j) {
    if (j != i) weights[j] = 1 / std::clamp(distances[j], 1e-100, 1e100);
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

Parcel mixture_offer(const ServerView& server, std::span<const double> shares) {
  if (shares.empty()) return parcel_of(global_model, server.shared.at(global_model));
  std::vector<const float*> models;
  for (const auto& [subject, latest] : server.per_client) {
    models.push_back(latest.at(global_model).data());
  }
  Floats mixture(parameter_count(server.architecture));
  weighted_sum(std::vector<float>(shares.begin(), shares.end()), models, mixture);
  return parcel_of(global_model, std::move(mixture));
}

}  // namespace vagus
