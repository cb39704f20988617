#include "common/signal/elgendi.hpp"

#include <algorithm>
#include <cmath>

#include "common/signal/smoothing.hpp"

namespace vagus {
namespace {

Series box_means(SeriesView x, std::size_t length) {
  return apply_taps(Series(length, 1 / static_cast<double>(length)), x);
}

}  // namespace

double prominence_of(SeriesView x, std::size_t peak) {
  double left = x[peak];
  for (std::size_t i = peak; i-- > 0 && x[i] <= x[peak];) left = std::min(left, x[i]);
  double right = x[peak];
  for (std::size_t i = peak; i < x.size() && x[i] <= x[peak]; ++i) right = std::min(right, x[i]);
  return x[peak] - std::max(left, right);
}

Positions elgendi_peaks(SeriesView wave, double rate_hz) {
  Series energy;
  for (const double value : wave) energy.push_back(value > 0 ? value * value : 0);
  const std::size_t peak_length = std::max<std::size_t>(1, samples_in(0.111, rate_hz));
  const Series of_peak = box_means(energy, peak_length);
  const Series of_beat = box_means(energy, std::max(peak_length, samples_in(0.667, rate_hz)));
  const double offset = 0.02 * mean_of(energy);
  const auto is_high = [&](std::size_t i) { return of_peak[i] > of_beat[i] + offset; };

  Positions peaks;
  for (std::size_t first = 0; first + 1 < wave.size(); ++first) {
    if (is_high(first) || !is_high(first + 1)) continue;
    std::size_t last = first + 1;
    while (last + 1 < wave.size() && is_high(last + 1)) ++last;
    if (last + 1 == wave.size() || last - first < peak_length) continue;

    const SeriesView block = wave.subspan(first, last - first);
    const Positions tops = local_maxima(block, -std::numeric_limits<double>::infinity());
    if (tops.empty()) continue;
    const auto prominence = [&](std::size_t top) { return prominence_of(block, top); };
    const std::size_t peak = first + std::ranges::max(tops, {}, prominence);
    if (peak > (peaks.empty() ? 0 : peaks.back()) + samples_in(0.3, rate_hz)) peaks.push_back(peak);
  }
  return peaks;
}

}  // namespace vagus
