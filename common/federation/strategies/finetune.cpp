#include "common/federation/strategies/strategies.hpp"

namespace vagus {
namespace {

/// FedAvg, after which each client trains the global model further on its own rows.
class FineTune : public Strategy {
 public:
  Traits traits() const override {
    return {.training_calls = 1, .fine_tunes = true, .averages = Weighting::by_rows};
  }

  Parcel train(ClientSide& client) const override {
    return parcel_of(global_model, train_global_copy(client));
  }

  void finish(ClientSide& client) const override {
    client.options.epochs = client.plan.strategy_options.finetune_epochs;
    client.memory[local_model] = train_global_copy(client);
  }
};

}  // namespace

const Strategy& finetune_strategy() {
  static const FineTune strategy;
  return strategy;
}

}  // namespace vagus
