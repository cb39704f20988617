// R peaks: bursts of slope in the QRS band that stand out from their surroundings.

#include <algorithm>
#include <cmath>

#include "common/signal/butterworth.hpp"
#include "common/signal/detectors.hpp"
#include "common/signal/peaks.hpp"
#include "common/signal/smoothing.hpp"

namespace vagus {
namespace {

constexpr double qrs_reach_s = 0.06;

/// The squared slope of the 8-20 Hz band, averaged over the width of a QRS complex.
Series qrs_energy(SeriesView ecg, double rate_hz) {
  Series slope = gradient_of(band_passed(ecg, 2, 8, 20, rate_hz));
  for (double& value : slope) value *= value;
  return moving_mean(slope, samples_in(qrs_reach_s, rate_hz));
}

/// The bursts with a fair share of the energy of the complexes around them. Any 2 s hold a complex,
/// so that energy is the median of the maxima of the five nearest 2 s blocks.
Positions find_complexes(SeriesView energy, double rate_hz) {
  constexpr double least_share = 0.15;
  constexpr double t_wave_s = 0.36;
  const std::size_t block = samples_in(2, rate_hz);
  Series maxima;
  for (std::size_t first = 0; first < energy.size(); first += block) {
    maxima.push_back(max_of(energy.subspan(first, std::min(block, energy.size() - first))));
  }
  const std::size_t nearest = std::min<std::size_t>(5, maxima.size());
  const Positions bursts = local_maxima(energy, least_share * min_of(maxima));
  Positions complexes;
  for (const std::size_t peak : highest_apart(energy, bursts, samples_in(0.25, rate_hz))) {
    const std::size_t first =
        std::min(std::max<std::size_t>(peak / block, 2) - 2, maxima.size() - nearest);
    const double typical = median_of(SeriesView(maxima).subspan(first, nearest));
    const bool is_t_wave = !complexes.empty() &&
                           peak - complexes.back() < samples_in(t_wave_s, rate_hz) &&
                           energy[peak] < energy[complexes.back()] / 2;
    if (energy[peak] > least_share * typical && !is_t_wave) complexes.push_back(peak);
  }
  return complexes;
}

}  // namespace

std::vector<Beat> detect_r_peaks(SeriesView ecg, double rate_hz) {
  const Positions complexes = find_complexes(qrs_energy(ecg, rate_hz), rate_hz);
  Series wave = band_passed(ecg, 2, 2, 30, rate_hz);
  const std::size_t reach = samples_in(qrs_reach_s, rate_hz);
  const auto around = [&](std::size_t centre) {
    const std::size_t first = centre - std::min(centre, reach);
    return SeriesView(wave).subspan(first, std::min(wave.size(), centre + reach + 1) - first);
  };

  // The lead may be either way up. All beats are timed on the side where most reach further.
  Series upward;
  for (const std::size_t centre : complexes) {
    upward.push_back(max_of(around(centre)) + min_of(around(centre)));
  }
  if (median_of(upward) < 0) {
    for (double& value : wave) value = -value;
  }

  std::vector<Beat> beats;
  for (const std::size_t centre : complexes) {
    const std::size_t top = centre - std::min(centre, reach) + index_of_max(around(centre));
    if (top == 0 || top + 1 == wave.size()) continue;  // the peak lies outside the signal
    beats.push_back({.time_s = between_samples(wave, top) / rate_hz});
  }
  rate_shapes(beats, wave, rate_hz, 0.1, 0.1);
  return beats;
}

}  // namespace vagus
