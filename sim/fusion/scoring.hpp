#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "client/inference/fuser.hpp"
#include "common/learn/metrics.hpp"
#include "common/model/model.hpp"

namespace vagus {

/// How one way of fusing did on the scored windows.
struct FusionTally {
  Confusion confusion;
  std::size_t branches_run = 0;
  std::size_t unusable = 0;
  std::size_t changes = 0;  ///< of the predicted class, between windows that follow each other
  double followed_s = 0;    ///< the time that such pairs span

  FusionTally& operator+=(const FusionTally& other);
};

struct FusionScore {
  std::string method;
  Floats probabilities;  ///< test rows by classes
  FusionTally tally;
};

struct TracedWindow {
  double start_s = 0;
  int label = unlabelled;
  Estimate estimate;
};

inline constexpr std::array swept_deltas{0.0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0};

/// How a fused model did on one subject in one fold.
struct FusionScores {
  std::string subject;
  std::vector<std::string> branch_names;
  double delta = 0;
  std::vector<FusionScore> methods;   ///< single branches, both votes of all branches, then kalman
  std::vector<FusionTally> by_delta;  ///< kalman at each of swept_deltas
  std::vector<TracedWindow> trace;    ///< kalman on every window that it ran over
};

/// One subject's rows, and which of them are scored.
struct TestRows {
  const Dataset& rows;
  std::span<const std::size_t> scored;
  /// Whether the filter runs over all rows. If not, it starts anew at each block of scored rows.
  bool whole = false;
};

/// Scores the fused model, and by itself each branch of `candidates`, which may be null.
FusionScores score_fusion(const Model& fused, const Model* candidates, const TestRows& test);

}  // namespace vagus
