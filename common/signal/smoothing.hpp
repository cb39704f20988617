#pragma once

#include <cstddef>

#include "common/signal/statistics.hpp"

namespace vagus {

/// The taps of a Hamming-windowed sinc with unit gain at 0 Hz, as scipy.signal.firwin gives them.
Series fir_low_pass(std::size_t length, double cutoff_hz, double rate_hz);

/// y[i] = sum over k of taps[k] x[i + k - taps.size() / 2], with the end samples repeated, as
/// scipy.ndimage.correlate1d in mode "nearest". Only y[0], y[stride], ... are computed.
Series apply_taps(SeriesView taps, SeriesView x, std::size_t stride = 1);

/// Each sample from the least-squares polynomial of this order through the odd number `length` of
/// samples around it, as scipy.signal.savgol_filter. A signal shorter than that is left as it is.
Series savitzky_golay(SeriesView x, std::size_t length, std::size_t order);

/// The mean of the samples at most `reach` away from each.
Series moving_mean(SeriesView x, std::size_t reach);

/// The means of blocks of `length` samples. A short last block is averaged over its own length.
Series block_means(SeriesView x, std::size_t length);

/// The smoothness-prior trend (I + lambda^2 D'D)^-1 x, where D takes second differences.
Series smooth_trend(SeriesView x, double lambda);

}  // namespace vagus
