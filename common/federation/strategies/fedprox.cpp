#include "common/federation/strategies/strategies.hpp"

namespace vagus {
namespace {

/// Li et al.: FedAvg with mu / 2 * |w - global|^2 added to the loss.
class FedProx : public Strategy {
 public:
  Traits traits() const override { return {.training_calls = 1, .averages = Weighting::by_rows}; }

  Parcel train(ClientSide& client) const override {
    return parcel_of(global_model, train_global_copy(client, client.plan.strategy_options.mu));
  }
};

}  // namespace

const Strategy& fedprox_strategy() {
  static const FedProx strategy;
  return strategy;
}

}  // namespace vagus
