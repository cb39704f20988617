#pragma once

#include <cstddef>
#include <vector>

#include "common/signal/statistics.hpp"

namespace vagus {

/// y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2].
struct Biquad {
  double b0 = 1, b1 = 0, b2 = 0, a1 = 0, a2 = 0;
};

/// Sections that a signal passes one after another.
using Cascade = std::vector<Biquad>;

/// Butterworth filters by the bilinear transform, as scipy.signal.butter designs them. Cut-offs
/// lie between 0 and half the rate.
Cascade butterworth_low_pass(int order, double cutoff_hz, double rate_hz);
Cascade butterworth_band_pass(int order, double low_hz, double high_hz, double rate_hz);

/// How a signal is continued past its ends: turned about the end sample, which keeps a trend, or
/// mirrored, which keeps the level of an oscillation.
enum class Padding { odd, even };

/// Filters forward and then backward, which squares the gain and shifts nothing in time. As
/// scipy.signal.sosfiltfilt, with padlen = min(pad, x.size() - 1).
Series filter_both_ways(const Cascade& filter, SeriesView x, std::size_t pad,
                        Padding padding = Padding::odd);

/// Zero-phase Butterworth filters, padded by one period of the lowest cut-off: odd for the
/// low-pass, even for the band-pass. A low-pass at or over half the rate changes nothing, and a
/// band ends at 0.45 of the rate at most.
Series low_passed(SeriesView x, int order, double cutoff_hz, double rate_hz);
Series band_passed(SeriesView x, int order, double low_hz, double high_hz, double rate_hz);

}  // namespace vagus
