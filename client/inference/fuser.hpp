#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "client/inference/kalman.hpp"
#include "common/model/fusion.hpp"

namespace vagus {

/// The answer for one window.
struct Estimate {
  /// If no branch ran, what the filter last believed; for a vote, the same for every class.
  std::vector<float> probabilities;
  std::vector<std::size_t> branches;  ///< those that ran, ascending; none if the signal is unusable
};

/// Runs a branch on the current window and returns its class probabilities, or nothing if it lacks
/// a sensor. The values stay valid until the next window.
using RunBranch = std::function<std::span<const float>(std::size_t branch)>;

/// Picks the branches for each window in turn, and fuses their answers.
class Fuser {
 public:
  Fuser(const Fusion& fusion, std::size_t classes);

  /// `preference` is the gate's probability for each branch. The most preferred branch that can run
  /// does, and so does each other whose preference is at least that one's minus delta. No other
  /// branch is asked.
  const Estimate& step(std::span<const float> preference, const RunBranch& run);

 private:
  void run_branches(std::span<const float> preference, const RunBranch& run);
  void vote();
  void filter();

  double delta_;
  LateFusion late_;
  KalmanFilter filter_;
  std::vector<std::size_t> order_;
  std::vector<std::span<const float>> answers_;  // by branch
  Estimate estimate_;
};

}  // namespace vagus
