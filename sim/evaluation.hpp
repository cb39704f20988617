#pragma once

#include "common/model/model.hpp"
#include "sim/fold_run.hpp"

namespace vagus {

/// The client's test rows, with no predictions yet.
ClientOutcome blank_outcome(const FoldClient& client);

/// Adds what the model's network says of the test rows, under the name of the model's method.
void evaluate_network(const Model& model, const FoldClient& client, ClientOutcome& outcome);

/// Adds what each branch of `candidates`, which may be null, says of the test rows, and what the
/// fused model's votes and filter say.
void evaluate_fusion(const Study& study, const Model& fused, const Model* candidates,
                     const FoldClient& client, ClientOutcome& outcome);

}  // namespace vagus
