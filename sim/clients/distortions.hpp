#pragma once

#include <vector>

#include "sim/fold_clients.hpp"

namespace vagus {

/// Applies the options' hidden groups, feature shift, missing sensors and label noise. A client is
/// distorted alike in every fold, and its test labels stay true.
void distort(std::vector<FoldClient>& clients, const Schema& schema, const ClientOptions& options,
             std::uint64_t seed);

/// Clients join the hidden groups in turn, in name order.
inline int hidden_group(std::size_t client, const ClientOptions& options) {
  return static_cast<int>(client % options.groups);
}

}  // namespace vagus
