// SELF-CARE's 19 features of the pulse wave and of the ECG. Unlike `hrv`, they keep poor beats.

#include <algorithm>
#include <array>
#include <cmath>

#include "common/features/group.hpp"
#include "common/signal/butterworth.hpp"
#include "common/signal/peaks.hpp"
#include "common/signal/smoothing.hpp"
#include "common/signal/spectrum.hpp"

namespace vagus {
namespace {

/// The paper times beats at the peaks of the 0.7-3.7 Hz band. T waves and dicrotic waves peak there
/// too, so each beat that our detector found moves uphill to its own peak.
std::vector<Beat> at_filtered_peaks(const std::vector<Beat>& beats, const Excerpt& signal) {
  // 32 samples a second are plenty for that band.
  const auto block = static_cast<std::size_t>(std::max(1.0, signal.rate_hz / 32));
  const double rate_hz = signal.rate_hz / static_cast<double>(block);
  const Series wave = band_passed(block_means(signal.x, block), 3, 0.7, 3.7, rate_hz);
  std::vector<Beat> moved;
  for (const Beat& beat : beats) {
    std::size_t i = std::min(samples_in(beat.time_s, rate_hz), wave.size() - 1);
    while (i + 1 < wave.size() && wave[i + 1] > wave[i]) ++i;
    while (i > 0 && wave[i - 1] > wave[i]) --i;
    const double time_s = between_samples(wave, i) / rate_hz;
    const bool inside = i > 0 && i + 1 < wave.size();
    if (inside && (moved.empty() || time_s > moved.back().time_s)) moved.push_back({time_s, 1});
  }
  return moved;
}

void add_band_features(const HeartIntervals& intervals, Series& values) {
  constexpr double rate_hz = 4;
  const Spectrum spectrum =
      welch(tachogram(intervals, rate_hz, Interpolation::cubic), rate_hz, 256, 1024);
  const std::array powers{spectrum.power({0.01, 0.04}), spectrum.power({0.04, 0.15}),
                          spectrum.power({0.15, 0.4}), spectrum.power({0.4, 1.0})};
  const auto [ulf, lf, hf, uhf] = powers;
  const double total = ulf + lf + hf + uhf;
  values.insert(values.end(), {ulf, lf, hf, uhf, ratio(lf, hf), total});
  for (const double power : powers) values.push_back(ratio(power, total));
  values.insert(values.end(), {ratio(100 * lf, lf + hf), ratio(100 * hf, lf + hf)});
}

Series beat_features(const std::vector<Beat>& beats) {
  const HeartIntervals intervals = within_range(intervals_between(beats, 0));
  const Series differences = successive_differences_ms(intervals);
  if (differences.size() < fewest_differences) return {};
  const Series rr_ms = lengths_ms(intervals);
  Series hr_bpm;
  for (const double ms : rr_ms) hr_bpm.push_back(60000 / ms);
  const double nn50 = count_over(differences, 50);
  Series values{
      mean_of(hr_bpm),    sd_of(hr_bpm), mean_of(rr_ms),
      sd_of(rr_ms),       nn50,          100 * nn50 / static_cast<double>(differences.size()),
      rms_of(differences)};
  add_band_features(intervals, values);
  return values;
}

Series bvp_features(Window& window) {
  const std::optional<Excerpt> bvp = window.waveform(Sensor::bvp);
  if (!bvp || window.beats(HeartSignal::ppg).empty()) return {};
  return beat_features(at_filtered_peaks(window.beats(HeartSignal::ppg), *bvp));
}

Series ecg_features(Window& window) {
  std::optional<Excerpt> ecg = window.waveform(Sensor::ecg);
  if (!ecg || window.beats(HeartSignal::ecg).empty()) return {};
  const std::vector<Beat>& beats = window.beats(HeartSignal::ecg);
  ecg->x = savitzky_golay(ecg->x, 11, 3);
  Series at_beats;
  for (const Beat& beat : beats) {
    at_beats.push_back(ecg->x[std::min(samples_in(beat.time_s, ecg->rate_hz), ecg->x.size() - 1)]);
  }
  if (mean_of(at_beats) < mean_of(ecg->x)) {  // the lead is upside down
    for (double& value : ecg->x) value = -value;
  }
  return beat_features(at_filtered_peaks(beats, *ecg));
}

std::vector<std::string> cardiac_names() {
  return {"mean_hr_bpm",   "sd_hr_bpm", "mean_rr_ms", "sd_rr_ms",  "nn50",
          "pnn50_percent", "rmssd_ms",  "ulf_ms2",    "lf_ms2",    "hf_ms2",
          "uhf_ms2",       "lf_hf",     "total_ms2",  "ulf_share", "lf_share",
          "hf_share",      "uhf_share", "lf_nu",      "hf_nu"};
}

}  // namespace

FeatureGroup bvp_group() { return {"bvp", cardiac_names(), {Sensor::bvp}, false, bvp_features}; }

FeatureGroup ecg_group() { return {"ecg", cardiac_names(), {Sensor::ecg}, false, ecg_features}; }

}  // namespace vagus
