// The 30 features of the pulse wave of Ninh et al., and the hybrid CNN's segment.

#include <algorithm>
#include <cmath>
#include <map>

#include "common/features/neural_groups.hpp"
#include "common/signal/butterworth.hpp"
#include "common/signal/elgendi.hpp"
#include "common/signal/gaps.hpp"
#include "common/signal/shaping.hpp"
#include "common/signal/spectrum.hpp"

namespace vagus {
namespace {

constexpr double segment_s = 60;
constexpr double segment_rate_hz = 64;
constexpr auto segment_samples = static_cast<std::size_t>(segment_s * segment_rate_hz);

std::optional<Excerpt> usable_pulse(const Window& window) {
  if (window.rate_hz(Sensor::bvp) < lowest_rate_hz(HeartSignal::ppg)) return {};
  return window.waveform(Sensor::bvp);
}

Series differences_of(SeriesView x) {
  Series differences;
  for (std::size_t i = 1; i < x.size(); ++i) differences.push_back(x[i] - x[i - 1]);
  return differences;
}

Series elgendi_intervals_ms(const Excerpt& bvp) {
  // Run both ways, a Butterworth high-pass leaves exactly what the low-pass takes.
  Series wave = winsorised(bvp.x, 0.02);
  const Series drift = low_passed(wave, 4, 0.5, bvp.rate_hz);
  for (std::size_t i = 0; i < wave.size(); ++i) wave[i] -= drift[i];
  wave = band_passed(min_max_scaled(wave), 3, 0.5, 8, bvp.rate_hz);
  Series times_ms;
  for (const std::size_t peak : elgendi_peaks(wave, bvp.rate_hz)) {
    times_ms.push_back(1000 * static_cast<double>(peak) / bvp.rate_hz);
  }
  return differences_of(times_ms);
}

/// The number of intervals over that in the fullest bin of 8 ms.
double triangular_index(SeriesView nn_ms) {
  std::map<int, double> bins;
  double fullest = 0;
  for (const double ms : nn_ms) fullest = std::max(fullest, ++bins[static_cast<int>(ms - 300) / 8]);
  return static_cast<double>(nn_ms.size()) / fullest;
}

void add_nn_features(SeriesView nn_ms, Series& values) {
  Series hr_bpm;
  for (const double ms : nn_ms) hr_bpm.push_back(60000 / ms);
  const Series steps = differences_of(nn_ms);
  const auto count = static_cast<double>(steps.size());
  const double sdnn = sd_of(nn_ms) * std::sqrt((count + 1) / count);
  const double sd1 = sd_of(steps) * std::sqrt(count / (count - 1) / 2);
  const double nn50 = count_over(steps, 50);
  const double nn20 = count_over(steps, 20);
  values.insert(values.end(), {mean_of(hr_bpm), sd_of(hr_bpm), mean_of(nn_ms), sdnn, nn50,
                               100 * nn50 / count, nn20, 100 * nn20 / count,
                               triangular_index(nn_ms), sd1, std::sqrt(2 * sdnn * sdnn - sd1 * sd1),
                               rms_of(steps), sd_of(steps), ratio(sd_of(steps), rms_of(steps))});
}

void add_nn_spectrum(SeriesView nn_ms, Series& values) {
  constexpr double rate_hz = 4;
  HeartIntervals intervals;
  double end_s = 0;
  for (const double ms : nn_ms) intervals.push_back({end_s += ms / 1000, ms, !intervals.empty()});
  const Spectrum spectrum =
      welch(tachogram(intervals, rate_hz, Interpolation::linear), rate_hz, 256, 4096);
  const double vlf = spectrum.power({0.003, 0.04});
  const double lf = spectrum.power({0.04, 0.15});
  const double hf = spectrum.power({0.15, 0.4});
  values.insert(values.end(), {vlf, lf, hf, ratio(100 * lf, lf + hf), ratio(100 * hf, lf + hf),
                               ratio(lf, hf), vlf + lf + hf});
}

void add_rr_features(SeriesView rr_ms, Series& values) {
  Series relative = differences_of(rr_ms);
  for (std::size_t i = 0; i < relative.size(); ++i) relative[i] *= 2 / (rr_ms[i] + rr_ms[i + 1]);
  values.insert(values.end(),
                {rms_of(rr_ms), skewness_of(rr_ms), kurtosis_of(rr_ms), mean_of(relative),
                 median_of(relative), sd_of(relative), rms_of(differences_of(relative)),
                 skewness_of(relative), kurtosis_of(relative)});
}

Series elgendi_features(Window& window) {
  const std::optional<Excerpt> bvp = usable_pulse(window);
  if (!bvp) return {};
  const Series rr_ms = intervals_in_range(elgendi_intervals_ms(*bvp));
  if (rr_ms.size() <= fewest_differences) return {};
  const Series nn_ms = intervals_without_ectopics(rr_ms);
  Series values;
  add_nn_features(nn_ms, values);
  add_nn_spectrum(nn_ms, values);
  add_rr_features(rr_ms, values);
  return values;
}

Series wave_segment(Window& window) {
  const std::optional<Excerpt> bvp = usable_pulse(window);
  if (!bvp || window.length_s() + 1e-6 < segment_s) return {};
  const Series wave = band_passed(bvp->x, 3, 0.7, 3.7, bvp->rate_hz);
  const SeriesView last =
      SeriesView(wave).last(std::min(wave.size(), samples_in(segment_s, bvp->rate_hz)));
  return centred(resampled(last, bvp->rate_hz / segment_rate_hz, segment_samples));
}

Series pulse_segment(Window& window) {
  Series segment = wave_segment(window);
  if (segment.empty()) return {};
  const double sd = rms_of(segment);
  for (double& value : segment) value = ratio(value, sd);
  return segment;
}

}  // namespace

Series intervals_in_range(SeriesView rr_ms) {
  std::vector<float> kept;
  for (const double ms : rr_ms) {
    kept.push_back(static_cast<float>(ms >= 300 && ms <= 2000 ? ms : unmeasured));
  }
  return bridge_gaps(kept);
}

Series intervals_without_ectopics(SeriesView rr_ms) {
  std::vector<float> kept(rr_ms.begin(), rr_ms.end());
  for (std::size_t i = 1; i < rr_ms.size(); ++i) {
    if (std::abs(rr_ms[i] - rr_ms[i - 1]) > 0.2 * rr_ms[i - 1]) kept[i++] = NAN;
  }
  return bridge_gaps(kept);
}

FeatureGroup elgendi_group() {
  return {"elgendi",
          {"mean_hr_bpm",
           "sd_hr_bpm",
           "mean_nn_ms",
           "sdnn_ms",
           "nn50",
           "pnn50_percent",
           "nn20",
           "pnn20_percent",
           "triangular_index",
           "sd1_ms",
           "sd2_ms",
           "rmssd_ms",
           "sdsd_ms",
           "sdsd_rmssd",
           "vlf_ms2",
           "lf_ms2",
           "hf_ms2",
           "lf_nu",
           "hf_nu",
           "lf_hf",
           "total_ms2",
           "rms_rr_ms",
           "rr_skewness",
           "rr_kurtosis",
           "relative_mean",
           "relative_median",
           "relative_sd",
           "relative_rmssd",
           "relative_skewness",
           "relative_kurtosis"},
          {Sensor::bvp},
          false,
          elgendi_features};
}

FeatureGroup wave_group() {
  return {"wave", numbered_features(segment_samples), {Sensor::bvp}, false, wave_segment};
}

FeatureGroup pulse_group() {
  return {"pulse", numbered_features(segment_samples), {Sensor::bvp}, false, pulse_segment};
}

}  // namespace vagus
