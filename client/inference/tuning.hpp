#pragma once

#include <cstddef>
#include <span>

#include "client/inference/timeline.hpp"

namespace vagus {

/// What tuning maximises over the labelled windows: the mean of accuracy and macro F1, less 0.1 for
/// each change of state a window, less 0.002 for running every branch. NaN if there are none.
double merit(const Timeline& timeline, const Fusion& fusion, std::size_t classes);

/// Starts from `fusion`, and varies in turn q with the form of R, each gamma but the first, epsilon
/// and delta. A change is kept if its mean gain in merit over the parts passes the standard error
/// of that mean by the worth of `margin_rows` labelled rows, so that few or discordant rows change
/// little. Neither the branches nor the gate behind a part may have learnt from it.
Fusion tune_fusion(std::span<const Timeline> parts, Fusion fusion, std::size_t classes,
                   double margin_rows);

}  // namespace vagus
