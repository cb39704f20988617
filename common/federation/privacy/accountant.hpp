#pragma once

#include <functional>

#include "common/federation/privacy/options.hpp"

// Renyi differential privacy, at the orders 1.1 to 10.9, 11 to 63, 128, 256, 512 and 1024.

namespace vagus {

/// The least noise that the accountant handles, in units of the sensitivity.
inline constexpr double least_noise = 0.1;

/// The cost of one sum with Gaussian noise of standard deviation s, over a Poisson sample at rate q
/// (Mironov, Talwar and Zhang, "Renyi Differential Privacy of the Sampled Gaussian Mechanism"):
///   rdp(a) = log E[(1 - q + q exp((2z - 1) / (2 s^2)))^a] / (a - 1),  z ~ N(0, s^2).
/// At q = 1 that is a / (2 s^2).
Spending gaussian_cost(double noise, double sample_rate = 1);

/// total + times * cost: costs add up, even when each step depends on the earlier ones.
Spending plus(Spending total, const Spending& cost, double times = 1);

/// Whether `spent` is at most `budget` at every order, up to rounding.
bool within(const Spending& spent, const Spending& budget);

/// The least over a of  rdp(a) + log(1 - 1/a) - log(a delta) / (a - 1)  (Canonne, Kamath and
/// Steinke, "The Discrete Gaussian for Differential Privacy").
double epsilon_of(const Spending& spent, double delta);

/// The least noise, to 1 part in 10^4, whose cost stays within epsilon. Refuses an epsilon that no
/// noise reaches.
double calibrate_noise(const std::function<Spending(double noise)>& cost, double epsilon,
                       double delta);

}  // namespace vagus
