#pragma once

#include <span>
#include <string>

#include "common/report/results.hpp"
#include "sim/fusion/scoring.hpp"

namespace vagus {

/// A figure of one subject's folds on one time axis: the truth, the prediction, the fused
/// probabilities, and a lane for each branch that shows when it ran.
std::string timeline_chart(std::span<const FusionScores* const> folds, const StudyResults& results);

}  // namespace vagus
