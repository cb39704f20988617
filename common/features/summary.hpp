#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace vagus {

/// Each column of a day's or an event's windows is summarised by this many statistics.
inline constexpr std::size_t summaries_per_column = 13;

/// `<column>_<statistic>` for each column, a column's statistics together.
std::vector<std::string> summary_columns(std::span<const std::string> columns);

/// The summaries of Lin et al. over windows: mean, SD, mean/SD, median, minimum, maximum, skewness,
/// excess kurtosis, both quartiles, and the weighted mean, SD and mean/SD.
///
/// `rows` holds one row after another, and `weights` one value a row, normally heart_coverage.
/// `summary` has summaries_per_column cells a column. NaN cells are skipped, a column with nothing
/// else gives NaN, and a zero denominator gives 0.
void summarise_windows(std::span<const float> rows, std::span<const float> weights,
                       std::span<float> summary);

}  // namespace vagus
