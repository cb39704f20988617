#include "common/federation/strategies/strategies.hpp"

namespace vagus {
namespace {

/// Every client trains alone, and no model leaves it.
class Local : public Strategy {
 public:
  Traits traits() const override {
    return {.serves_newcomers = false, .training_calls = 1, .averages = Weighting::by_rows};
  }

  Parcel train(ClientSide& client) const override {
    client.train({client.local_learner()});
    return {};
  }

  Parcel offer(const ServerView& /*server*/, const std::string& /*subject*/) const override {
    return {};
  }
  Shape upload_shape(const ServerView& /*server*/) const override { return {}; }
  void aggregate(ServerSide& /*server*/, std::span<Contribution> /*uploads*/) const override {}
};

}  // namespace

const Strategy& local_strategy() {
  static const Local strategy;
  return strategy;
}

}  // namespace vagus
