#pragma once

#include <numeric>
#include <string>
#include <vector>

#include "common/federation/plan.hpp"

namespace vagus {

/// Two classes from a features-64-16-2 network with dropout, as in Lin et al.
inline Plan mlp_plan(std::size_t features, const std::string& strategy, int rounds) {
  std::vector<std::size_t> columns(features);
  std::iota(columns.begin(), columns.end(), 0);
  return {.schema = {std::vector<std::string>(features), {"other", "stress"}},
          .architecture = {.towers = {{"all", columns}}, .hidden = {64, 16}, .dropout = 0.2},
          .train = {.epochs = 5, .batch = 16, .optimizer = {OptimizerKind::adam, 1e-3, 1e-4}},
          .rounds = rounds,
          .strategy = strategy};
}

}  // namespace vagus
