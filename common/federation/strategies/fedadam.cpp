#include <cmath>

#include "common/federation/strategies/strategies.hpp"

namespace vagus {
namespace {

/// Reddi et al., algorithm 2: the server treats the mean change d as a gradient.
///   m = 0.9 m + 0.1 d,  v = 0.99 v + 0.01 d^2,  w += rate m / (sqrt(v) + tau),  v starting at
///   tau^2.
/// Batch-norm statistics are averaged.
class FedAdam : public Strategy {
 public:
  Traits traits() const override { return {.training_calls = 1, .averages = Weighting::by_rows}; }

  Parcel train(ClientSide& client) const override {
    return parcel_of(global_model, train_global_copy(client));
  }

  void aggregate(ServerSide& server, std::span<Contribution> uploads) const override {
    constexpr float tau = 1e-3F;
    const auto rate = static_cast<float>(server.plan.strategy_options.server_rate);
    const Floats mean = average(uploads, global_model, Weighting::by_rows);
    Floats& weights = server.shared.at(global_model);
    Floats& m = server.shared["first moment"];
    Floats& v = server.shared["second moment"];
    m.resize(weights.size());
    v.resize(weights.size(), tau * tau);
    const std::size_t trainable = trainable_count(server.architecture);
    for (std::size_t i = trainable; i < weights.size(); ++i) weights[i] = mean[i];
    for (std::size_t i = 0; i < trainable; ++i) {
      const float change = mean[i] - weights[i];
      m[i] = 0.9F * m[i] + 0.1F * change;
      v[i] = 0.99F * v[i] + 0.01F * change * change;
      weights[i] += rate * m[i] / (std::sqrt(v[i]) + tau);
    }
  }
};

}  // namespace

const Strategy& fedadam_strategy() {
  static const FedAdam strategy;
  return strategy;
}

}  // namespace vagus
