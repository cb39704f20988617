#pragma once

#include "sim/federate.hpp"

namespace vagus {

/// The yardstick: one model trained on everyone's training rows together, for as many epochs as a
/// client would run. Scaling and feature selection are the federation's, so pooling is the only
/// difference. The coordinator's strategy must be fedavg, which hands out the result.
FederateSummary train_centrally(Coordinator& coordinator, std::span<Participant> participants,
                                ThreadPool& pool, const FederateOptions& options);

}  // namespace vagus
