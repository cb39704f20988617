#pragma once

#include <cstdint>
#include <vector>

#include "client/inference/timeline.hpp"
#include "common/study/fusion_options.hpp"

// The steps that turn a model with its scaling, and any network, into a fused one. Rows are
// unscaled.

namespace vagus {

/// Refuses groups, a context or filter constants that do not fit the schema.
void check_fusion(const FusionOptions& options, const Schema& schema);

/// Gives the model its branches, in place of any that it has, and the options' fusion with no gate.
/// A tower gives a branch for each weight vector. Classical branches learn from `train`, and are
/// left out if that is empty.
void fit_branches(Model& model, const FusionOptions& options, const Dataset& train,
                  std::uint64_t seed);

/// Drops all but the options.keep branches of least loss on the training rows.
void keep_best_branches(Model& model, const FusionOptions& options, const Dataset& train);

/// Fits the gate on all the parts. Given two or more, which the branches must not have learnt from,
/// it also tunes delta and the filter: each part is then judged with a gate fitted on the others.
void fit_gate_and_filter(Model& model, const FusionOptions& options, std::vector<Timeline> parts,
                         std::uint64_t seed);

/// All of the above, for one person. Without validation rows or tuning, the gate learns from the
/// training rows, as in Rashid et al.
void fit_on_device(Model& model, const FusionOptions& options, const Dataset& train,
                   const Dataset& validation, std::uint64_t seed);

}  // namespace vagus
