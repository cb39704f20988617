#include "sim/central.hpp"

#include "common/core/error.hpp"
#include "common/learn/loss.hpp"
#include "common/learn/network.hpp"

namespace vagus {

FederateSummary train_centrally(Coordinator& coordinator, std::span<Participant> participants,
                                ThreadPool& pool, const FederateOptions& options) {
  FederateSummary summary = federate(coordinator, participants, pool, {.stop_at = Stage::train});
  const Plan plan = coordinator.plan();
  CoordinatorState state = coordinator.state();

  ClientRows pooled;
  for (const Participant& participant : participants) {
    const Scaling scaling = scaling_for(plan, state.preparation, participant.rows().train);
    append_rows(pooled.train, scale_rows(scaling, participant.rows().train));
    append_rows(pooled.validation, scale_rows(scaling, participant.rows().validation));
  }

  const Architecture architecture = architecture_of(plan, state.preparation);
  Floats optimizer;
  const Learner learner{.weights = state.shared.at(global_model), .optimizer_state = optimizer};
  for (int round = 1; round <= plan.rounds; ++round) {
    RandomStream random(plan.seed, "central", {}, round);
    RoundRecord record{.round = round, .clients = 1};
    record.train_loss = train(architecture, {&learner, 1}, pooled.train, plan.train, random).loss;
    if (const std::vector<int>& labels = pooled.validation.labels; !labels.empty()) {
      const Floats probabilities = predict(architecture, learner.weights, pooled.validation);
      record.validation_loss = mean_cross_entropy(probabilities, labels);
      const Scores scores = score(confusion_of(probabilities, labels, architecture.classes));
      record.validation_mcc = scores.mcc;
      record.validation_accuracy = scores.accuracy;
    }
    summary.history.push_back(record);
    if (options.on_round) options.on_round();
  }

  if (!all_finite(state.shared)) refuse("central training diverged. Lower train.learning_rate.");
  state.step = first_step(plan, Stage::finish);
  coordinator = Coordinator(plan, std::move(state));
  federate(coordinator, participants, pool);
  return summary;
}

}  // namespace vagus
