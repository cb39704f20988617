#pragma once

#include <array>
#include <string_view>
#include <vector>

namespace vagus {

enum class ProcessNoise {
  diagonal,  ///< Q = q I
  rank_one,  ///< Q = q g g', g = (1/2, 1, ..., 1): discrete white noise with a time step of 1
};

enum class MeasurementNoise {
  confidence,  ///< R = diag((r (1 - z))^2): a high probability is trusted more than a low one
  constant,    ///< R = r^2 I
};

inline constexpr std::array<std::string_view, 2> process_noise_names{"diagonal", "rank_one"};
inline constexpr std::array<std::string_view, 2> measurement_noise_names{"confidence", "constant"};

/// The Kalman filter of Rashid et al., whose state has one entry for each class.
struct KalmanSettings {
  std::vector<double> x0;  ///< the first state; empty means the same for every class
  double p0 = 0.01;        ///< the first covariance is p0 I
  double q = 5e-4;
  ProcessNoise q_form = ProcessNoise::diagonal;
  double r = 0.5;
  MeasurementNoise r_form = MeasurementNoise::confidence;
  double epsilon = 0;         ///< a branch is heard only if its top probability is over this
  std::vector<double> gamma;  ///< scales each class's probability; empty means 1

  bool operator==(const KalmanSettings&) const = default;
};

}  // namespace vagus
