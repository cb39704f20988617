#include "common/core/copy.hpp"
#include "common/federation/strategies/strategies.hpp"

namespace vagus {
namespace {

/// McMahan et al.: clients train the global model, and the server averages by row count.
class FedAvg : public Strategy {
 public:
  Traits traits() const override { return {.training_calls = 1, .averages = Weighting::by_rows}; }

  Parcel train(ClientSide& client) const override {
    return parcel_of(global_model, train_global_copy(client));
  }
};

}  // namespace

Floats train_global_copy(ClientSide& client, double pull) {
  const Floats& global = client.sent(global_model);
  Floats weights = copy_of(global);
  Floats optimizer;
  Learner learner{.weights = weights, .optimizer_state = optimizer, .pull = pull};
  if (pull > 0) learner.anchor = global;
  client.train({learner});
  return weights;
}

const Strategy& fedavg_strategy() {
  static const FedAvg strategy;
  return strategy;
}

}  // namespace vagus
