// SELF-CARE's 22 EMG features.

#include "common/features/group.hpp"
#include "common/signal/butterworth.hpp"
#include "common/signal/peaks.hpp"
#include "common/signal/smoothing.hpp"
#include "common/signal/spectrum.hpp"

namespace vagus {
namespace {

void add_spectral_features(SeriesView emg, double rate_hz, Series& values) {
  const Spectrum spectrum = welch(emg, rate_hz, 2048, 2048);
  values.insert(values.end(), {spectrum.mean_hz(), spectrum.median_hz(), spectrum.peak_hz()});
  for (int band = 0; band < 7; ++band) {
    values.push_back(spectrum.power({50.0 * band, 50.0 * (band + 1)}));
  }
}

/// Bursts are the peaks of the envelope that top its mean. The paper's 0.5 Hz low-pass would leave
/// no muscle signal, so the signal is rectified first.
void add_burst_features(SeriesView rectified, double rate_hz, Series& values) {
  const Series envelope = filter_both_ways(butterworth_low_pass(3, 0.5, rate_hz), rectified,
                                           samples_in(4, rate_hz), Padding::even);
  Series heights;
  for (const std::size_t peak : local_maxima(envelope, mean_of(envelope))) {
    heights.push_back(envelope[peak]);
  }
  values.insert(values.end(), {static_cast<double>(heights.size()), mean_of(heights),
                               sd_of(heights), sum_of(heights), sum_of(heights) / max_of(heights)});
}

Series emg_features(Window& window) {
  const std::optional<Excerpt> raw = window.waveform(Sensor::emg);
  if (!raw || raw->rate_hz < 50) return {};
  const Series smooth = savitzky_golay(raw->x, 11, 3);
  const Series emg = centred(smooth);
  const Series rectified = magnitudes(emg);
  Series values{mean_of(smooth),
                sd_of(emg),
                max_of(emg) - min_of(emg),
                sum_of(rectified) / raw->rate_hz,
                median_of(emg),
                quantile_of(emg, 0.1),
                quantile_of(emg, 0.9)};
  add_spectral_features(emg, raw->rate_hz, values);
  add_burst_features(rectified, raw->rate_hz, values);
  return values;
}

}  // namespace

FeatureGroup emg_group() {
  const std::vector<std::string> names{"mean",          "sd",
                                       "range",         "integral",
                                       "median",        "p10",
                                       "p90",           "mean_hz",
                                       "median_hz",     "peak_hz",
                                       "power_0_50",    "power_50_100",
                                       "power_100_150", "power_150_200",
                                       "power_200_250", "power_250_300",
                                       "power_300_350", "burst_count",
                                       "burst_mean",    "burst_sd",
                                       "burst_sum",     "burst_norm_sum"};
  return {"emg", names, {Sensor::emg}, false, emg_features};
}

}  // namespace vagus
