#pragma once

// Statistics of a series. Each is NaN where it is undefined, as for an empty series.

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace vagus {

using Series = std::vector<double>;
using SeriesView = std::span<const double>;

/// A value that could not be measured.
inline constexpr double unmeasured = std::numeric_limits<double>::quiet_NaN();

/// a / b, or NaN when b is 0.
inline double ratio(double a, double b) { return b == 0 ? unmeasured : a / b; }

double sum_of(SeriesView x);
double dot_product(SeriesView x, SeriesView y);
double mean_of(SeriesView x);
double min_of(SeriesView x);
double max_of(SeriesView x);

/// Where the first of the highest values is. The series must not be empty.
std::size_t index_of_max(SeriesView x);

/// The population standard deviation: sqrt(mean((x - mean x)^2)).
double sd_of(SeriesView x);

/// sqrt(mean(x^2)).
double rms_of(SeriesView x);

/// The value at position share * (n - 1) of the sorted series, interpolated linearly.
double quantile_of(Series x, double share);
double median_of(SeriesView x);

/// How many values are further than `size` from 0.
double count_over(SeriesView x, double size);

/// The least-squares slope, per sample.
double slope_of(SeriesView x);

/// x - mean x.
Series centred(SeriesView x);

/// |x|.
Series magnitudes(SeriesView x);

}  // namespace vagus
