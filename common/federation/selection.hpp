#pragma once

#include <span>

#include "common/federation/parcel.hpp"
#include "common/federation/strategy.hpp"

// The select stage: recursive feature elimination with no rows pooled.
//
// The federation fits a softmax regression by full-batch gradient descent. Each client sends the
// gradient over its own training rows, and their mean by row count is the gradient over all rows.
// After every `steps` steps the server cuts the features with the smallest weights.

namespace vagus {

/// How many steps the plan's select stage has.
int selection_steps(const Plan& plan);

/// The client's half: the gradient at the weights that the task holds.
Parcel selection_gradient(const ClientSide& client, const Preparation& preparation);

/// The server's half. `shared` holds the regression between steps.
Parcel selection_offer(const Plan& plan, const Preparation& preparation, const Parcel& shared);
Shape selection_shape(const Plan& plan, const Preparation& preparation);
void advance_selection(const Plan& plan, int round, std::span<const Contribution> contributions,
                       Preparation& preparation, Parcel& shared);

}  // namespace vagus
