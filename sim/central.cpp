#include "sim/central.hpp"

#include <limits>

#include "common/core/error.hpp"
#include "common/learn/loss.hpp"
#include "common/learn/network.hpp"
#include "common/learn/smote.hpp"

namespace vagus {
namespace {

ClientRows pool_scaled_rows(const Plan& plan, const Preparation& preparation,
                            std::span<const Participant> participants) {
  ClientRows pooled;
  for (const Participant& participant : participants) {
    const Scaling scaling = scaling_for(plan, preparation, participant.rows().train);
    append_rows(pooled.train, scale_rows(scaling, participant.rows().train));
    append_rows(pooled.validation, scale_rows(scaling, participant.rows().validation));
  }
  if (plan.train.smote) oversample(pooled.train, RandomStream(plan.seed, "smote"));
  return pooled;
}

double merit_of(Monitor monitor, double loss, const Scores& scores) {
  if (monitor == Monitor::loss) return -loss;
  return monitor == Monitor::recall ? scores.balanced_accuracy : scores.accuracy;
}

/// The round that has done best on the validation rows so far.
struct BestRound {
  int round = 0;
  double merit = -std::numeric_limits<double>::infinity();
  Floats weights;
};

}  // namespace

FederateSummary train_centrally(Coordinator& coordinator, std::span<Participant> participants,
                                ThreadPool& pool, const FederateOptions& options) {
  FederateSummary summary = federate(coordinator, participants, pool, {.stop_at = Stage::train});
  const Plan plan = coordinator.plan();
  CoordinatorState state = coordinator.state();
  const ClientRows pooled = pool_scaled_rows(plan, state.preparation, participants);
  const Architecture architecture = architecture_of(plan, state.preparation);
  const auto [patience, monitor] = plan.train.stopping;

  Floats& weights = state.shared.at(global_model);
  Floats optimizer;
  const Learner learner{.weights = weights, .optimizer_state = optimizer};
  BestRound best;
  for (int round = 1; round <= plan.rounds; ++round) {
    if (options.on_round) options.on_round();
    if (best.round > 0 && round > best.round + patience) continue;
    RandomStream random(plan.seed, "central", {}, round);
    RoundRecord& record = summary.history.emplace_back(RoundRecord{.round = round, .clients = 1});
    record.train_loss = train(architecture, {&learner, 1}, pooled.train, plan.train, random).loss;
    const std::vector<int>& labels = pooled.validation.labels;
    if (labels.empty()) continue;

    const Floats probabilities = predict(architecture, weights, pooled.validation);
    const Scores scores = score(confusion_of(probabilities, labels, architecture.classes));
    record.validation_loss = mean_cross_entropy(probabilities, labels);
    record.validation_mcc = scores.mcc;
    record.validation_accuracy = scores.accuracy;
    const double merit = merit_of(monitor, record.validation_loss, scores);
    if (patience > 0 && merit > best.merit) best = {round, merit, weights};
  }
  if (best.round > 0) weights = std::move(best.weights);

  if (!all_finite(state.shared)) refuse("central training diverged. Lower train.learning_rate.");
  state.step = first_step(plan, Stage::finish);
  coordinator = Coordinator(plan, std::move(state));
  federate(coordinator, participants, pool);
  return summary;
}

}  // namespace vagus
