#pragma once

#include <cstdint>

#include "common/federation/plan.hpp"

// What each stage of a plan costs one client. Nothing here depends on a client's rows, not even on
// their number, so the server and every client arrive at the same figures.

namespace vagus {

/// A private epoch has 1 / sample_rate steps, so it sees each row once on average.
int steps_per_epoch(double sample_rate);

/// How many noisy sums a client's rows enter in one step of the stage, histograms aside.
std::int64_t noisy_steps(const Plan& plan, Stage stage);

/// Finds the noise and the budget for a plan with a finite epsilon. Refuses one whose own noise
/// does not last one round.
Calibration calibrate(const Plan& plan);

/// The plan's guarantee at its delta: what a client has spent if it took part whenever it could.
/// Infinite without differential privacy.
double planned_epsilon(const Plan& plan);

/// Whether the budget has room for one more step of the stage, and for the finish after it.
bool can_afford(const Plan& plan, Stage stage, const Spending& spent);

/// Adds the cost of one step of the stage, if that can be afforded.
[[nodiscard]] bool charge(const Plan& plan, Stage stage, Spending& spent);

}  // namespace vagus
