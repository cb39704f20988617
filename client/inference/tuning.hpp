#pragma once

#include <cstddef>
#include <span>

#include "client/inference/timeline.hpp"

namespace vagus {

/// What tuning maximises over the labelled windows: the mean of accuracy and macro F1, less 0.1 for
/// each change of state a window, less 0.002 for running every branch.
double merit(std::span<const Timeline> timelines, const Fusion& fusion, std::size_t classes);

/// Starts from `fusion`, and varies in turn q with the form of R, each gamma but the first, epsilon
/// and delta, keeping what raises the merit. Neither the branches nor the gate behind the timelines
/// may have learnt from their windows.
Fusion tune_fusion(std::span<const Timeline> held_out, Fusion fusion, std::size_t classes);

}  // namespace vagus
