#include "client/inference/fuser.hpp"

#include <algorithm>
#include <numeric>

#include "common/learn/metrics.hpp"

namespace vagus {

Fuser::Fuser(const Fusion& fusion, std::size_t classes)
    : delta_(fusion.delta),
      late_(fusion.late),
      filter_(fusion.kalman, classes),
      estimate_{.probabilities = std::vector<float>(classes)} {}

const Estimate& Fuser::step(std::span<const float> preference, const RunBranch& run) {
  run_branches(preference, run);
  if (late_ == LateFusion::kalman) {
    filter();
  } else {
    vote();
  }
  return estimate_;
}

void Fuser::run_branches(std::span<const float> preference, const RunBranch& run) {
  order_.resize(preference.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::sort(order_, [&](std::size_t a, std::size_t b) {
    return preference[a] != preference[b] ? preference[a] > preference[b] : a < b;
  });
  answers_.resize(preference.size());
  std::vector<std::size_t>& ran = estimate_.branches;
  ran.clear();
  for (const std::size_t branch : order_) {
    if (!ran.empty() && preference[branch] < preference[ran.front()] - delta_) break;
    answers_[branch] = run(branch);
    if (!answers_[branch].empty()) ran.push_back(branch);
  }
  std::ranges::sort(ran);
}

// A soft vote is the mean of the probabilities. A hard vote is each class's share of the branches.
void Fuser::vote() {
  std::vector<float>& tally = estimate_.probabilities;
  const std::size_t voters = estimate_.branches.size();
  std::ranges::fill(tally, voters == 0 ? 1.0F : 0.0F);
  for (const std::size_t branch : estimate_.branches) {
    if (late_ == LateFusion::hard_vote) {
      ++tally[most_probable(answers_[branch])];
    } else {
      std::ranges::transform(tally, answers_[branch], tally.begin(), std::plus{});
    }
  }
  for (float& share : tally) share /= static_cast<float>(voters == 0 ? tally.size() : voters);
}

void Fuser::filter() {
  filter_.predict();
  for (const std::size_t branch : estimate_.branches) filter_.update(answers_[branch]);
  filter_.read(estimate_.probabilities);
}

}  // namespace vagus
