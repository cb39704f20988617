#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "common/learn/dataset.hpp"

namespace vagus {

inline constexpr std::size_t max_bins = 256;

/// A column whose values are replaced by their bins, so that a tree finds a split by counting and
/// never sorts. Up to max_bins distinct values get a bin each; more are binned at their quantiles.
struct BinnedColumn {
  std::vector<std::uint8_t> bins;  ///< of each row
  std::vector<float> lowest;       ///< the least value in each bin
  std::vector<float> highest;

  /// The value halfway between two bins, `below` < `above`.
  float threshold(std::size_t below, std::size_t above) const;
};

std::vector<BinnedColumn> bin_columns(const Dataset& rows);

}  // namespace vagus
