#pragma once

#include <cstddef>

#include "common/signal/statistics.hpp"

// Steps that bring a series into the form that a network reads, and two measures of its shape.

namespace vagus {

/// The lowest and the highest floor(share n) values take the nearest other value, as
/// scipy.stats.mstats.winsorize does it. `share` is under a half.
Series winsorised(SeriesView x, double share);

/// (x - min) / (max - min); zeros if x is constant.
Series min_max_scaled(SeriesView x);

/// `count` samples, `step` samples apart from the first on, by straight lines between samples. The
/// last sample stands for all after it.
Series resampled(SeriesView x, double step, std::size_t count);

/// The first `count` coefficients of the orthonormal DCT-II; zeros after the last that x has.
Series cosine_transform(SeriesView x, std::size_t count);

/// The third standardised moment, and the fourth less 3, without correction for bias.
double skewness_of(SeriesView x);
double kurtosis_of(SeriesView x);

}  // namespace vagus
