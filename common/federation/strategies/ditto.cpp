#include "common/federation/strategies/strategies.hpp"

namespace vagus {
namespace {

/// Li et al. 2021: FedAvg, beside a personal model that has lambda / 2 * |w - global|^2 in its
/// loss.
class Ditto : public Strategy {
 public:
  Traits traits() const override {
    return {.models_trained = 2, .training_calls = 2, .averages = Weighting::by_rows};
  }

  Parcel train(ClientSide& client) const override {
    Parcel upload = parcel_of(global_model, train_global_copy(client));
    Learner personal = client.local_learner();
    personal.anchor = client.sent(global_model);
    personal.pull = client.plan.strategy_options.lambda;
    client.train({personal});
    return upload;
  }
};

}  // namespace

const Strategy& ditto_strategy() {
  static const Ditto strategy;
  return strategy;
}

}  // namespace vagus
