#include "common/core/copy.hpp"
#include "common/federation/strategies/strategies.hpp"

namespace vagus {
namespace {

/// Shen et al., federated mutual learning: a private local model and the global model teach each
/// other, and the server averages the global copies with equal weights.
class Fml : public Strategy {
 public:
  Traits traits() const override {
    return {.models_trained = 2, .training_calls = 1, .averages = Weighting::equal};
  }

  Parcel train(ClientSide& client) const override {
    return parcel_of(global_model, train_mutually(client, client.plan.strategy_options.alpha));
  }

  void aggregate(ServerSide& server, std::span<Contribution> uploads) const override {
    server.shared[global_model] = average(uploads, global_model, Weighting::equal, server.pool);
  }
};

}  // namespace

Floats train_mutually(ClientSide& client, double alpha) {
  return train_mutually(client, alpha, client.plan.strategy_options.beta, std::nullopt);
}

Floats train_mutually(ClientSide& client, double alpha, double beta, std::optional<double> pull) {
  Floats mutual = copy_of(client.sent(global_model));
  Floats optimizer;
  Learner local = client.local_learner();
  local.label_share = alpha;
  if (pull) {
    local.anchor = client.sent(global_model);
    local.pull = *pull;
  }
  client.train({local, {.weights = mutual, .optimizer_state = optimizer, .label_share = beta}});
  return mutual;
}

const Strategy& fml_strategy() {
  static const Fml strategy;
  return strategy;
}

}  // namespace vagus
