// SELF-CARE's 9 features of respiration.

#include "common/features/group.hpp"
#include "common/signal/butterworth.hpp"
#include "common/signal/peaks.hpp"
#include "common/signal/smoothing.hpp"

namespace vagus {
namespace {

Series resp_features(Window& window) {
  const std::optional<Excerpt> raw = window.waveform(Sensor::resp);
  if (!raw || raw->rate_hz < 1) return {};
  const Series wave = band_passed(savitzky_golay(raw->x, 11, 3), 3, 0.1, 0.35, raw->rate_hz);
  const std::vector<Rise> breaths = find_rises(wave, 0.2 * sd_of(wave));
  if (breaths.size() < 2) return {};

  const auto seconds = [rate_hz = raw->rate_hz](std::size_t from, std::size_t to) {
    return static_cast<double>(to - from) / rate_hz;
  };
  Series in_s;
  Series out_s;
  Series volumes;
  for (std::size_t k = 0; k < breaths.size(); ++k) {
    const auto [trough, peak] = breaths[k];
    in_s.push_back(seconds(trough, peak));
    if (k + 1 < breaths.size()) out_s.push_back(seconds(peak, breaths[k + 1].trough));
    const double depth = mean_of(SeriesView(wave).subspan(trough, peak - trough)) - wave[trough];
    volumes.push_back(depth * in_s.back());
  }
  return {mean_of(in_s),
          sd_of(in_s),
          mean_of(out_s),
          sd_of(out_s),
          mean_of(in_s) / mean_of(out_s),
          max_of(wave) - min_of(wave),
          mean_of(volumes),
          60 / (mean_of(in_s) + mean_of(out_s)),
          sum_of(in_s) + sum_of(out_s)};
}

}  // namespace

FeatureGroup resp_group() {
  const std::vector<std::string> names{"in_mean_s", "in_sd_s",      "out_mean_s",
                                       "out_sd_s",  "in_out",       "range",
                                       "volume",    "rate_per_min", "duration_s"};
  return {"resp", names, {Sensor::resp}, false, resp_features};
}

}  // namespace vagus
