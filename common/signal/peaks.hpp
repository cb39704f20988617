#pragma once

#include <cstddef>
#include <vector>

#include "common/signal/statistics.hpp"

namespace vagus {

using Positions = std::vector<std::size_t>;

/// The samples over `floor` that are higher than the one before and no lower than the next.
Positions local_maxima(SeriesView x, double floor);

/// The peaks that are left when each, highest first, removes those under `distance` samples away.
Positions highest_apart(SeriesView x, const Positions& peaks, std::size_t distance);

/// The position of the top of the parabola through a local maximum and its two neighbours.
double between_samples(SeriesView x, std::size_t peak);

/// A climb from a trough to the next peak.
struct Rise {
  std::size_t trough = 0;
  std::size_t peak = 0;
};

/// The signal's rises, ignoring any turn by `least` or less. A rise that starts at the first
/// sample or has not turned by the last is incomplete, and left out.
std::vector<Rise> find_rises(SeriesView x, double least);

/// Central differences, per sample; 0 at both ends.
Series gradient_of(SeriesView x);

/// The whole number of samples nearest to a duration.
std::size_t samples_in(double seconds, double rate_hz);

}  // namespace vagus
