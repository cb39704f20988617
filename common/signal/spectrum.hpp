#pragma once

#include <cstddef>

#include "common/signal/statistics.hpp"

namespace vagus {

struct Band {
  double low_hz = 0;   ///< inside the band
  double high_hz = 0;  ///< outside it
};

/// A one-sided power spectral density: density[k], in units squared per Hz, is at k * step_hz.
struct Spectrum {
  double step_hz = 0;
  Series density;

  /// The trapezoid rule over the bins inside the band.
  double power(Band band) const;

  /// The frequency of the highest bin above 0 Hz.
  double peak_hz() const;
  /// The power-weighted mean frequency.
  double mean_hz() const;
  /// The frequency of the first bin by which half of the power is reached.
  double median_hz() const;
};

/// Welch's estimate, as scipy.signal.welch: Hann-tapered segments that overlap by half, each less
/// its mean and padded with zeros to `fft_size`, a multiple of 4. A signal shorter than `segment`
/// is one segment.
///
/// NaN samples get no weight, and the density is divided by the weight that is left, so that a gap
/// does not pass for low power.
Spectrum welch(SeriesView x, double rate_hz, std::size_t segment, std::size_t fft_size);

/// One segment, padded to a power of two.
Spectrum periodogram(SeriesView x, double rate_hz);

}  // namespace vagus
