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
    server.shared[global_model] = average(uploads, global_model, Weighting::equal);
  }
};

}  // namespace

Floats train_mutually(ClientSide& client, double alpha) {
  Floats mutual = copy_of(client.sent(global_model));
  Floats optimizer;
  Learner local = client.local_learner();
  local.label_share = alpha;
  client.train({local,
                {.weights = mutual,
                 .optimizer_state = optimizer,
                 .label_share = client.plan.strategy_options.beta}});
  return mutual;
}

const Strategy& fml_strategy() {
  static const Fml strategy;
  return strategy;
}

}  // namespace vagus
