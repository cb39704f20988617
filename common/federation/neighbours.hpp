#pragma once

#include <span>
#include <vector>

#include "common/federation/strategy_options.hpp"

namespace vagus {

struct Neighbour {
  std::size_t client;
  double share;
};

/// Client i's mixture under mixfml+, from its squared distances to all clients. It holds i and its
/// nearest `options.neighbours`, the nearest first, with shares in proportion to
///   exp(-sharpness (d_ij^2 - min d^2) / median d^2).
/// The minimum and the median are over the other clients, so the shares do not depend on the scale
/// of the distances. Client i counts as much as its nearest neighbour.
std::vector<Neighbour> nearest_mixture(std::span<const float> squared_distances, std::size_t i,
                                       const MixtureOptions& options);

}  // namespace vagus
