#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/model/kalman_settings.hpp"

namespace vagus {

/// Tracks the class probabilities over time, with F = H = I (Rashid et al., eq. 10 to 14).
class KalmanFilter {
 public:
  /// x0 and gamma are empty or have `classes` entries.
  KalmanFilter(KalmanSettings settings, std::size_t classes);

  /// Once for each window: P += Q.
  void predict();

  /// Once for each branch that ran. Unless max(probabilities) > epsilon, nothing happens. Else,
  /// with z = gamma * probabilities and K = P (P + R)^-1: x += K (z - x) and P -= K P.
  void update(std::span<const float> probabilities);

  /// x, whose entries may be negative and need not add up to 1.
  std::span<const double> state() const { return x_; }

  /// x with negative entries taken as 0, and scaled to add up to 1.
  void read(std::span<float> probabilities) const;

 private:
  void observe(std::size_t entry, double z);

  KalmanSettings settings_;
  std::vector<double> x_;
  std::vector<double> p_;  // row-major
  std::vector<double> observed_row_;
};

}  // namespace vagus
