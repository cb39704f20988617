#include "sim/fusion/scoring.hpp"

#include <cmath>
#include <utility>

#include "client/inference/timeline.hpp"

namespace vagus {
namespace {

/// A timeline in which the scored windows, and only they, have labels.
struct TestRun {
  Timeline timeline;
  std::vector<double> start_s;
  double reach_s = 0;  ///< windows that start further apart do not follow each other
};

TestRun run_on_blocks(const Model& model, const TestRows& test) {
  return {block_timeline_of(model, test.rows, test.scored),
          take_rows(test.rows, test.scored).start_s, test.rows.window_s + model.recipe.step_s};
}

TestRun run_on_everything(const Model& model, const TestRows& test) {
  TestRun run{whole_timeline_of(model, test.rows), test.rows.start_s,
              test.rows.window_s + model.recipe.step_s};
  for (Opinions& window : run.timeline) window.label = unlabelled;
  for (const std::size_t i : test.scored) run.timeline[i].label = test.rows.labels[i];
  return run;
}

FusionScore score_run(std::string method, const TestRun& run, const Fusion& fusion,
                      std::size_t classes) {
  FusionScore result{.method = std::move(method), .tally = {.confusion = Confusion(classes)}};
  FusionTally& tally = result.tally;
  std::size_t index = 0;
  std::size_t last_class = 0;
  double last_s = NAN;
  replay(run.timeline, fusion, classes, [&](const Opinions& window, const Estimate& estimate) {
    const double start_s = run.start_s[index++];
    if (window.label == unlabelled) return;
    const std::size_t predicted = most_probable(estimate.probabilities);
    result.probabilities.insert(result.probabilities.end(), estimate.probabilities.begin(),
                                estimate.probabilities.end());
    tally.confusion.add(window.label, predicted);
    tally.branches_run += estimate.branches.size();
    tally.unusable += estimate.branches.empty() ? 1 : 0;
    if (start_s - last_s <= run.reach_s) {
      tally.changes += predicted == last_class ? 0 : 1;
      tally.followed_s += start_s - last_s;
    }
    last_class = predicted;
    last_s = start_s;
  });
  return result;
}

std::vector<FusionScore> score_each_branch(const Model& model, const TestRows& test) {
  const TestRun all = run_on_blocks(model, test);
  TestRun alone = all;
  std::vector<FusionScore> scores;
  for (std::size_t branch = 0; branch < model.branches.size(); ++branch) {
    for (std::size_t i = 0; i < all.timeline.size(); ++i) {
      alone.timeline[i].preference = {1};
      alone.timeline[i].answers = {all.timeline[i].answers[branch]};
    }
    scores.push_back(
        score_run(model.branches[branch].name, alone, {}, model.schema.classes.size()));
  }
  return scores;
}

}  // namespace

FusionTally& FusionTally::operator+=(const FusionTally& other) {
  confusion += other.confusion;
  branches_run += other.branches_run;
  unusable += other.unusable;
  changes += other.changes;
  followed_s += other.followed_s;
  return *this;
}

FusionScores score_fusion(const Model& fused, const Model* candidates, const TestRows& test) {
  const std::size_t classes = fused.schema.classes.size();
  const TestRun run = test.whole ? run_on_everything(fused, test) : run_on_blocks(fused, test);
  FusionScores scores{.delta = fused.fusion.delta};
  for (const Branch& branch : fused.branches) scores.branch_names.push_back(branch.name);

  if (candidates != nullptr) scores.methods = score_each_branch(*candidates, test);
  scores.methods.push_back(score_run("hard_vote", run, {.late = LateFusion::hard_vote}, classes));
  scores.methods.push_back(score_run("soft_vote", run, {.late = LateFusion::soft_vote}, classes));
  scores.methods.push_back(score_run("kalman", run, fused.fusion, classes));

  Fusion varied = fused.fusion;
  for (const double delta : swept_deltas) {
    varied.delta = delta;
    scores.by_delta.push_back(score_run("", run, varied, classes).tally);
  }
  replay(run.timeline, fused.fusion, classes,
         [&](const Opinions& window, const Estimate& estimate) {
           scores.trace.push_back({run.start_s[scores.trace.size()], window.label, estimate});
         });
  return scores;
}

}  // namespace vagus
