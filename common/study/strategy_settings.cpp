#include "common/study/strategy_settings.hpp"

namespace vagus {

Settings strategy_settings(StrategyOptions& options) {
  return {
      {"federation.mu", &options.mu, {0, 1000}},
      {"federation.alpha", &options.alpha, {0, 1}},
      {"federation.beta", &options.beta, {0, 1}},
      {"federation.server_rate", &options.server_rate, {.low = 0, .high = 100, .open_low = true}},
      {"federation.lambda", &options.lambda, {0, 1000}},
      {"federation.finetune_epochs", &options.finetune_epochs, {1, 10'000}},
  };
}

}  // namespace vagus
