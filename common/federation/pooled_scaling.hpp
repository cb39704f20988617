#pragma once

#include <span>

#include "common/federation/parcel.hpp"
#include "common/learn/scaling.hpp"

// The scale stage: the federation's mean and spread of each column, from per-client summaries.

namespace vagus {

/// The client's half: the count, mean and spread of each column of its training rows.
Parcel describe_columns(const Dataset& train);
Shape column_description_shape(std::size_t columns);

/// The server's half: what fit_scaling would give on all those rows together.
Scaling pool_columns(std::span<const Contribution> contributions, std::size_t columns);

}  // namespace vagus
