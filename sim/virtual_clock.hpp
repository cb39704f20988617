#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "common/study/simulation_options.hpp"

namespace vagus {

/// What a round asks of one client.
struct Workload {
  std::size_t rows_per_epoch = 0;  ///< counted once for each model that trains on them
  int epochs = 1;
  std::uint64_t bytes = 0;  ///< down and up
};

/// What becomes of it.
struct Attempt {
  int epochs = 0;  ///< 0: it dropped out, or would have missed the deadline
  double seconds = 0;
};

/// A device's speed and link are drawn once from log-normal distributions, and whether it drops out
/// is drawn each round:  seconds = bytes / bandwidth + epochs * rows / speed.
Attempt attempt_round(const SystemOptions& system, std::uint64_t seed, const std::string& subject,
                      int round, const Workload& work);

/// A round ends with its last answer, or at the deadline if there is one and someone is missing.
double round_seconds(const SystemOptions& system, std::span<const Attempt> attempts);

}  // namespace vagus
