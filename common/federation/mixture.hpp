#pragma once

#include <span>
#include <vector>

#include "common/federation/strategy.hpp"

namespace vagus {

/// The Euclidean distance between every two vectors, row-major.
std::vector<double> pairwise_distances(std::span<const std::span<const float>> vectors,
                                       ThreadPool* pool = nullptr);

/// The share that each client j gets in client i's next mutual model, from i's distances to all:
///   w_ij = (1/d_ij) / sum over k != i of 1/d_ik,  w_ii = 0   (Lin et al., eq. 2).
/// Clients at distance zero split the whole row evenly. A client that is alone keeps its own model.
std::vector<double> mixture_weights(std::span<const double> distances, std::size_t i);

/// The sum over clients j of shares[j] times j's latest mutual model (Lin et al., eq. 3), or the
/// global model if `shares` is empty.
Parcel mixture_offer(const ServerView& server, std::span<const double> shares);

/// The same for each row of `shares`, in one pass over the models.
std::vector<Parcel> mixture_offers(const ServerView& server,
                                   std::span<const std::vector<double>> shares);

}  // namespace vagus
