#include "common/study/simulation_options.hpp"

namespace vagus {

Settings simulation_settings(SimulationOptions& options) {
  auto& [clients, system, sweep] = options;
  return {
      enum_setting("clients.partition", clients.partition,
                   {"natural", "iid", "label_skew", "quantity_skew"}),
      {"clients.count", &clients.count, {0, 1'000'000}},
      {"clients.concentration", &clients.concentration, {0.01, 1e6}},
      {"clients.feature_shift", &clients.feature_shift, {0, 100}},
      {"clients.label_noise", &clients.label_noise, {0, 0.5}},
      {"clients.groups", &clients.groups, {1, 1000}},
      {"clients.missing_sensors", &clients.missing_sensors, {0, 1}},
      {"system.dropout", &system.dropout, {.low = 0, .high = 1, .open_high = true}},
      {"system.rows_per_s", &system.rows_per_s, {.low = 0, .open_low = true}},
      {"system.speed_spread", &system.speed_spread, {0, 10}},
      {"system.kilobits_per_s", &system.kilobits_per_s, {.low = 0, .open_low = true}},
      {"system.bandwidth_spread", &system.bandwidth_spread, {0, 10}},
      {"system.deadline_s", &system.deadline_s, {0}},
      {"system.partial_work", &system.partial_work},
      {"system.target_accuracy", &system.target_accuracy, {0, 1}},
      {"sweep.seeds", &sweep.seeds, {1, 10'000}},
      {"sweep.baseline", &sweep.baseline},
  };
}

}  // namespace vagus
