#include "common/federation/plan.hpp"

#include <algorithm>

#include "common/federation/selection.hpp"

namespace vagus {

Architecture architecture_of(const Plan& plan, const Preparation& preparation) {
  Architecture architecture = plan.architecture;
  if (preparation.columns.empty()) return architecture;
  for (Tower& tower : architecture.towers) {
    std::erase_if(tower.columns, [&](std::size_t column) {
      return !std::ranges::binary_search(preparation.columns, column);
    });
  }
  return architecture;
}

Floats starting_weights(const Plan& plan, const Architecture& architecture) {
  return initial_weights(architecture, RandomStream(plan.seed, "weights"));
}

Scaling scaling_for(const Plan& plan, const Preparation& preparation, const Dataset& train) {
  const bool wants_pooled = plan.scaling == ScalingSource::federation || train.empty();
  if (wants_pooled && !preparation.mean.empty()) return {preparation.mean, preparation.spread};
  return fit_scaling(train);
}

int first_step(const Plan& plan, Stage stage) {
  int step = 0;
  if (stage > Stage::scale) step += plan.pool_scaling ? 1 : 0;
  if (stage > Stage::select) step += selection_steps(plan);
  if (stage > Stage::train) step += plan.rounds;
  return step;
}

int step_count(const Plan& plan) { return first_step(plan, Stage::finish) + 1; }

StagePosition position_of(const Plan& plan, int step) {
  if (step >= first_step(plan, Stage::finish)) return {Stage::finish, 1};
  for (const Stage stage : {Stage::train, Stage::select}) {
    const int first = first_step(plan, stage);
    if (step >= first) return {stage, step - first + 1};
  }
  return {Stage::scale, 1};
}

}  // namespace vagus
