#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "sim/fusion/scoring.hpp"

namespace vagus {

/// The fusion scores of one trained method, added up over subjects and folds.
struct FusionSummary {
  std::vector<std::pair<std::string, FusionTally>> methods;  ///< kalman is the last
  std::vector<FusionTally> by_delta;
  double lowest_delta = 1;  ///< of those that the models use
  double highest_delta = 0;
};

/// There is at least one score.
FusionSummary summarise_fusion(std::span<const FusionScores* const> scores);

double changes_per_hour(const FusionTally& tally);
double branches_per_window(const FusionTally& tally);

/// A row for each method, then for each swept delta.
std::string fusion_csv(const FusionSummary& summary, bool synthetic);

}  // namespace vagus
