#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "client/participant.hpp"
#include "common/core/thread_pool.hpp"
#include "common/study/privacy_options.hpp"
#include "common/study/simulation_options.hpp"
#include "server/coordinator.hpp"

namespace vagus {

struct FederateOptions {
  /// Stop on reaching this stage, rather than after the finish.
  std::optional<Stage> stop_at;
  /// Called after each training round.
  std::function<void()> on_round;
  SystemOptions system;
  FaultOptions faults;
};

struct FederateSummary {
  std::vector<RoundRecord> history;
  std::vector<std::string> notes;  ///< on refused updates and failed steps
};

/// Runs a federation in this process. `participants` are in name order. Those with no training rows
/// take part in the finish only.
FederateSummary federate(Coordinator& coordinator, std::span<Participant> participants,
                         ThreadPool& pool, const FederateOptions& options = {});

}  // namespace vagus
