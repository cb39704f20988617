// The 36 features of skin conductance of Ninh et al. Each window is scaled to 0-1, so they have no
// units.

#include <algorithm>
#include <cmath>

#include "common/features/neural_groups.hpp"
#include "common/signal/butterworth.hpp"
#include "common/signal/cvx_eda.hpp"
#include "common/signal/elgendi.hpp"
#include "common/signal/shaping.hpp"
#include "common/signal/smoothing.hpp"
#include "common/signal/wavelet.hpp"

namespace vagus {
namespace {

struct SkinResponses {
  Series peaks;  ///< the phasic value at each
  Series onsets;
  Series amplitudes;
  Series durations_s;
};

/// The maxima with a tenth of the largest prominence or more. Each starts at the minimum before it.
SkinResponses find_skin_responses(SeriesView phasic, double rate_hz) {
  const Positions tops = local_maxima(phasic, -std::numeric_limits<double>::infinity());
  Series prominences;
  for (const std::size_t top : tops) prominences.push_back(prominence_of(phasic, top));
  const double least = 0.1 * max_of(prominences);
  SkinResponses responses;
  for (std::size_t i = 0; i < tops.size(); ++i) {
    if (prominences[i] < least) continue;
    responses.peaks.push_back(phasic[tops[i]]);
    std::size_t onset = tops[i];
    while (onset > 0 && phasic[onset - 1] <= phasic[onset]) --onset;
    if (onset == 0) continue;
    responses.onsets.push_back(phasic[onset]);
    responses.amplitudes.push_back(phasic[tops[i]] - phasic[onset]);
    responses.durations_s.push_back(static_cast<double>(tops[i] - onset) / rate_hz);
  }
  return responses;
}

/// Central differences, one-sided at the ends, per second.
Series derivative_of(SeriesView x, double rate_hz) {
  Series slopes = gradient_of(x);
  slopes.front() = x[1] - x[0];
  slopes.back() = x.back() - x[x.size() - 2];
  for (double& slope : slopes) slope *= rate_hz;
  return slopes;
}

/// Zeros where there are no values.
void add_mean_sd_min_max(SeriesView x, Series& values) {
  const Series zero{0};
  if (x.empty()) x = zero;
  values.insert(values.end(), {mean_of(x), sd_of(x), min_of(x), max_of(x)});
}

void add_phasic_features(SeriesView scr, double rate_hz, Series& values) {
  const Series first = derivative_of(scr, rate_hz);
  const Series second = derivative_of(first, rate_hz);
  double arc_length = 0;
  for (std::size_t i = 1; i < scr.size(); ++i) arc_length += std::hypot(1, scr[i] - scr[i - 1]);
  const double rms = rms_of(scr);
  add_mean_sd_min_max(scr, values);
  values.insert(values.end(), {max_of(scr) - min_of(scr), skewness_of(scr), kurtosis_of(scr),
                               mean_of(first), sd_of(first), mean_of(second), sd_of(second),
                               arc_length, sum_of(magnitudes(scr)), rms * rms, rms});

  const SkinResponses found = find_skin_responses(scr, rate_hz);
  values.insert(values.end(),
                {static_cast<double>(found.peaks.size()), sum_of(found.amplitudes),
                 sum_of(found.durations_s), dot_product(found.amplitudes, found.durations_s) / 2});
  add_mean_sd_min_max(found.peaks, values);
  add_mean_sd_min_max(found.onsets, values);
}

Series cvxeda_features(Window& window) {
  constexpr std::size_t fewest_samples = 16;
  constexpr double longest_s = 600;
  const std::optional<Excerpt> eda = slow_conductance(window);
  if (!eda || eda->x.size() < fewest_samples || window.length_s() > longest_s) return {};
  const Series x = min_max_scaled(low_passed(wavelet_denoised(eda->x), 4, 0.5, eda->rate_hz));
  const SkinComponents parts = cvx_eda(x, eda->rate_hz);
  const auto n = static_cast<double>(x.size());
  const double tonic_sd = sd_of(parts.tonic);

  Series values;
  add_mean_sd_min_max(x, values);
  values.insert(values.end(),
                {max_of(x) - min_of(x), slope_of(x) * eda->rate_hz, mean_of(parts.tonic), tonic_sd,
                 ratio(slope_of(parts.tonic) * std::sqrt((n * n - 1) / 12), tonic_sd)});
  add_phasic_features(parts.phasic, eda->rate_hz, values);
  return values;
}

}  // namespace

std::optional<Excerpt> slow_conductance(const Window& window) {
  const std::optional<Excerpt> eda = window.level(Sensor::eda);
  if (!eda) return {};
  const std::size_t block = std::max<std::size_t>(1, samples_in(0.25, eda->rate_hz));
  return Excerpt{block_means(eda->x, block), eda->rate_hz / static_cast<double>(block)};
}

FeatureGroup cvxeda_group() {
  return {"cvxeda",
          {"mean",
           "sd",
           "min",
           "max",
           "range",
           "slope_per_s",
           "scl_mean",
           "scl_sd",
           "scl_time_r",
           "scr_mean",
           "scr_sd",
           "scr_min",
           "scr_max",
           "scr_range",
           "scr_skewness",
           "scr_kurtosis",
           "scr_d1_mean",
           "scr_d1_sd",
           "scr_d2_mean",
           "scr_d2_sd",
           "alsc",
           "insc",
           "apsc",
           "rmsc",
           "peak_count",
           "amplitude_sum",
           "duration_sum_s",
           "area_s",
           "peak_mean",
           "peak_sd",
           "peak_min",
           "peak_max",
           "onset_mean",
           "onset_sd",
           "onset_min",
           "onset_max"},
          {Sensor::eda},
          false,
          cvxeda_features};
}

}  // namespace vagus
