#pragma once

#include <vector>

#include "common/core/random.hpp"
#include "sim/fold_clients.hpp"

namespace vagus {

/// Shares that sum to 1, from a symmetric Dirichlet distribution.
std::vector<double> dirichlet_shares(std::size_t count, double concentration, RandomStream& random);

/// Deals the subjects' rows to new clients. It comes after the split, and a training, validation or
/// test row stays what it was, so no test signal reaches anyone's training. A client gets the same
/// share of all three kinds, and the same shares in every fold.
std::vector<FoldClient> repartition(const std::vector<FoldClient>& subjects, std::size_t classes,
                                    const ClientOptions& options, std::uint64_t seed, int fold);

}  // namespace vagus
