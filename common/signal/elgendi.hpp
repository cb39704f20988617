#pragma once

#include "common/signal/peaks.hpp"

namespace vagus {

/// The systolic peaks of a pulse wave that is band-passed to 0.5-8 Hz (Elgendi et al.). With the
/// positive part squared, a block is a run of 111 ms or more in which its 111 ms mean exceeds its
/// 667 ms mean by 2% of its overall mean. A block's most prominent maximum counts if it is over
/// 300 ms after the last one, or after the start.
Positions elgendi_peaks(SeriesView wave, double rate_hz);

/// How far a local maximum stands above the higher of the lowest points between it and the nearest
/// higher sample, or the end, on each side.
double prominence_of(SeriesView x, std::size_t peak);

}  // namespace vagus
