#include "sim/virtual_clock.hpp"

#include <algorithm>
#include <cmath>

#include "common/core/random.hpp"

namespace vagus {

Attempt attempt_round(const SystemOptions& system, std::uint64_t seed, const std::string& subject,
                      int round, const Workload& work) {
  if (RandomStream(seed, "dropout", subject, round).uniform() < system.dropout) return {};

  RandomStream device(seed, "device", subject);
  const double rows_per_s = system.rows_per_s * std::exp(device.normal(0, system.speed_spread));
  const double bytes_per_s =
      system.kilobits_per_s * 1000 / 8 * std::exp(device.normal(0, system.bandwidth_spread));
  const double transfer_s = static_cast<double>(work.bytes) / bytes_per_s;
  const double epoch_s = static_cast<double>(work.rows_per_epoch) / rows_per_s;

  int epochs = work.epochs;
  if (system.deadline_s > 0 && transfer_s + epochs * epoch_s > system.deadline_s) {
    const double fitting = std::floor((system.deadline_s - transfer_s) / epoch_s);
    if (!system.partial_work || fitting < 1) return {};
    epochs = static_cast<int>(fitting);
  }
  return {epochs, transfer_s + epochs * epoch_s};
}

double round_seconds(const SystemOptions& system, std::span<const Attempt> attempts) {
  double seconds = 0;
  for (const Attempt& attempt : attempts) {
    seconds = std::max(seconds, attempt.epochs > 0 ? attempt.seconds : system.deadline_s);
  }
  return seconds;
}

}  // namespace vagus
