#include "common/federation/selection.hpp"

#include <algorithm>
#include <numeric>

namespace vagus {
namespace {

std::size_t left_after_cut(std::size_t columns, const SelectOptions& options) {
  const auto cut = static_cast<std::size_t>(options.drop * static_cast<double>(columns));
  return std::max<std::size_t>(columns - std::max<std::size_t>(cut, 1), options.features);
}

Architecture regression_on(const Plan& plan, const Preparation& preparation) {
  std::vector<std::size_t> columns = preparation.columns;
  if (columns.empty()) {
    columns.resize(plan.schema.columns.size());
    std::iota(columns.begin(), columns.end(), 0);
  }
  return {.towers = {{"selection", std::move(columns)}}, .classes = plan.schema.classes.size()};
}

/// Positions of the `count` features whose weights have the largest sum of squares, ascending.
std::vector<std::size_t> strongest(const Floats& weights, std::size_t classes, std::size_t count) {
  std::vector<double> strength(weights.size() / classes - 1);
  for (std::size_t i = 0; i < strength.size() * classes; ++i) {
    strength[i / classes] += double{weights[i]} * weights[i];
  }
  std::vector<std::size_t> order(strength.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return strength[i]; });
  order.resize(count);
  std::ranges::sort(order);
  return order;
}

}  // namespace

int selection_steps(const Plan& plan) {
  const auto wanted = static_cast<std::size_t>(plan.select.features);
  int steps = 0;
  for (std::size_t left = plan.schema.columns.size(); wanted > 0 && left > wanted;
       left = left_after_cut(left, plan.select)) {
    steps += plan.select.steps;
  }
  return steps;
}

Parcel selection_gradient(const ClientSide& client, const Preparation& preparation) {
  const Architecture regression = regression_on(client.plan, preparation);
  const Floats& weights = vector_in(client.received, "regression", parameter_count(regression));
  return parcel_of("gradient", client.gradient(regression, weights));
}

Parcel selection_offer(const Plan& plan, const Preparation& preparation, const Parcel& shared) {
  const auto found = shared.find("regression");
  return parcel_of("regression", found != shared.end()
                                     ? found->second
                                     : Floats(parameter_count(regression_on(plan, preparation))));
}

Shape selection_shape(const Plan& plan, const Preparation& preparation) {
  return {{"gradient", parameter_count(regression_on(plan, preparation))}};
}

void advance_selection(const Plan& plan, int round, std::span<const Contribution> contributions,
                       Preparation& preparation, Parcel& shared) {
  const Architecture regression = regression_on(plan, preparation);
  const std::vector<std::size_t>& columns = regression.towers[0].columns;
  Floats& weights = shared["regression"];
  weights.resize(parameter_count(regression));
  if (!contributions.empty()) {
    // On standardised columns the curvature is at most (columns + 1) / 2, so this rate is stable.
    const OptimizerOptions descent{.kind = OptimizerKind::sgd,
                                   .learning_rate = 2 / static_cast<double>(columns.size() + 1),
                                   .weight_decay = 0.01,
                                   .momentum = 0.9};
    optimizer_step(descent, average(contributions, "gradient", Weighting::by_rows), weights,
                   shared["velocity"]);
  }
  if (round % plan.select.steps != 0) return;

  const std::size_t classes = regression.classes;
  Floats kept;
  const auto keep_row = [&](std::size_t row) {
    for (std::size_t k = 0; k < classes; ++k) kept.push_back(weights[row * classes + k]);
  };
  preparation.columns.clear();
  for (const std::size_t i :
       strongest(weights, classes, left_after_cut(columns.size(), plan.select))) {
    preparation.columns.push_back(columns[i]);
    keep_row(i);
  }
  keep_row(columns.size());  // the biases
  shared = round < selection_steps(plan) ? parcel_of("regression", std::move(kept)) : Parcel();
}

}  // namespace vagus
