#pragma once

#include <span>
#include <vector>

#include "common/learn/dataset.hpp"

namespace vagus {

/// Standardisation and imputation: z = (x - mean) / spread, kept within +-z_limit. A value that was
/// not measured becomes 0, the mean, and so does every value of a column with no spread.
struct Scaling {
  static constexpr float z_limit = 10;

  std::vector<float> mean;
  std::vector<float> spread;  ///< the population standard deviation

  bool operator==(const Scaling&) const = default;
};

/// Over the measured values of each column.
Scaling fit_scaling(const Dataset& rows);

/// How many values of each column were measured.
std::vector<float> measured_counts(const Dataset& rows);

void scale_row(const Scaling& scaling, std::span<float> row);
Dataset scale_rows(const Scaling& scaling, Dataset rows);

}  // namespace vagus
