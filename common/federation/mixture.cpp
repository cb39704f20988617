#include "common/federation/mixture.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/core/copy.hpp"
#include "common/learn/kernels.hpp"

namespace vagus {

std::vector<double> pairwise_distances(std::span<const std::span<const float>> vectors,
                                       ThreadPool* pool) {
  constexpr std::size_t band = 6;  // rows; whole tiles of the kernel
  const std::size_t count = vectors.size();
  std::vector<const float*> all;
  for (const std::span<const float> vector : vectors) all.push_back(vector.data());
  std::vector<double> distances(count * count);
  // The lower triangle, longest rows first.
  for_each_index(pool, (count + band - 1) / band, [&](std::size_t k) {
    const std::size_t end = count - k * band;
    const std::size_t first = end - std::min(band, end);
    squared_distances(std::span(all).subspan(first, end - first), std::span(all).first(end - 1),
                      vectors[0].size(), &distances[first * count], count);
  });
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      distances[j * count + i] = distances[i * count + j] = std::sqrt(distances[i * count + j]);
    }
    distances[i * count + i] = 0;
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
  const std::vector<double> row(shares.begin(), shares.end());
  return std::move(mixture_offers(server, {&row, 1})[0]);
}

std::vector<Parcel> mixture_offers(const ServerView& server,
                                   std::span<const std::vector<double>> shares) {
  const std::size_t size = parameter_count(server.architecture);
  std::vector<Parcel> offers(shares.size());
  for_each_index(server.pool, offers.size(), [&](std::size_t i) {
    offers[i][global_model] =
        shares[i].empty() ? copy_of(server.shared.at(global_model)) : Floats(size);
  });

  std::vector<float> weights;
  std::vector<float*> mixtures;
  for (std::size_t i = 0; i < offers.size(); ++i) {
    weights.insert(weights.end(), shares[i].begin(), shares[i].end());
    if (!shares[i].empty()) mixtures.push_back(offers[i][global_model].data());
  }
  if (mixtures.empty()) return offers;
  std::vector<const float*> models;
  for (const auto& [subject, latest] : server.per_client) {
    models.push_back(latest.at(global_model).data());
  }
  mix_vectors(weights, models, mixtures, size, server.pool);
  return offers;
}

}  // namespace vagus
