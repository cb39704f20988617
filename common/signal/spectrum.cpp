#include "common/signal/spectrum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>

#include <unsupported/Eigen/FFT>

namespace vagus {
namespace {

/// The periodic Hann taper. A few lengths recur, and are kept.
const Series& hann_taper(std::size_t length) {
  constexpr std::size_t most_kept = 32;
  thread_local std::vector<Series> kept;
  const auto found = std::ranges::find(kept, length, &Series::size);
  if (found != kept.end()) return *found;
  if (kept.size() == most_kept) kept.clear();
  Series& taper = kept.emplace_back(length);
  const double step = 2 * std::numbers::pi / static_cast<double>(length);
  for (std::size_t i = 0; i < length; ++i) {
    taper[i] = 0.5 - 0.5 * std::cos(step * static_cast<double>(i));
  }
  return taper;
}

double mean_of_present(SeriesView x) {
  if (const double mean = mean_of(x); !std::isnan(mean)) return mean;
  Series present(x.begin(), x.end());
  std::erase_if(present, [](double value) { return std::isnan(value); });
  return mean_of(present);
}

/// Adds the squared magnitudes of the transform of `x` to `power`.
void add_power(const Series& x, Series& power) {
  using Transform = Eigen::FFT<double>;
  thread_local Transform transform(Transform::impl_type(), Transform::HalfSpectrum);
  std::vector<std::complex<double>> bins(power.size());
  transform.fwd(bins.data(), x.data(), static_cast<Eigen::Index>(x.size()));
  for (std::size_t k = 0; k < power.size(); ++k) {
    power[k] += bins[k].real() * bins[k].real() + bins[k].imag() * bins[k].imag();
  }
}

}  // namespace

double Spectrum::power(Band band) const {
  const auto bin_from = [this](double hz) {
    return std::min(density.size(), static_cast<std::size_t>(std::ceil(hz / step_hz)));
  };
  const std::size_t first = bin_from(band.low_hz);
  const std::size_t end = bin_from(band.high_hz);
  if (end < first + 2) return unmeasured;
  const SeriesView bins = SeriesView(density).subspan(first, end - first);
  return (sum_of(bins) - (bins.front() + bins.back()) / 2) * step_hz;
}

double Spectrum::peak_hz() const {
  return static_cast<double>(1 + index_of_max(SeriesView(density).subspan(1))) * step_hz;
}

double Spectrum::mean_hz() const {
  double moment = 0;
  for (std::size_t k = 0; k < density.size(); ++k) moment += static_cast<double>(k) * density[k];
  return ratio(moment, sum_of(density)) * step_hz;
}

double Spectrum::median_hz() const {
  double left = sum_of(density) / 2;
  for (std::size_t k = 0; k < density.size(); ++k) {
    left -= density[k];
    if (left <= 0) return static_cast<double>(k) * step_hz;
  }
  return unmeasured;
}

Spectrum welch(SeriesView x, double rate_hz, std::size_t segment, std::size_t fft_size) {
  segment = std::min(segment, x.size());
  Spectrum spectrum{rate_hz / static_cast<double>(fft_size), Series(fft_size / 2 + 1)};
  const Series& taper = hann_taper(segment);
  Series tapered(fft_size);
  double weight = 0;
  for (std::size_t first = 0; segment > 0 && first + segment <= x.size();
       first += segment - segment / 2) {
    const SeriesView part = x.subspan(first, segment);
    const double mean = mean_of_present(part);
    for (std::size_t i = 0; i < segment; ++i) {
      const bool present = !std::isnan(part[i]);
      tapered[i] = present ? (part[i] - mean) * taper[i] : 0;
      weight += present ? taper[i] * taper[i] : 0;
    }
    add_power(tapered, spectrum.density);
  }
  const double scale = ratio(2, rate_hz * weight);
  for (double& bin : spectrum.density) bin *= scale;
  spectrum.density.front() /= 2;  // 0 Hz and half the rate have no mirror image
  spectrum.density.back() /= 2;
  return spectrum;
}

Spectrum periodogram(SeriesView x, double rate_hz) {
  return welch(x, rate_hz, x.size(), std::bit_ceil(std::max<std::size_t>(x.size(), 4)));
}

}  // namespace vagus
