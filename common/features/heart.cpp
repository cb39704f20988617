#include "common/features/heart.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/features/window.hpp"

namespace vagus {
namespace {

constexpr std::size_t fewest_for_rate = 5;         // intervals
constexpr std::size_t fewest_for_variability = 8;  // successive differences
constexpr double adjacent_within_s = 0.05;
constexpr double longest_sampling_step_s = 16;

Heart from_intervals(HeartIntervals trusted, double length_s) {
  const Series nn_ms = lengths_ms(trusted);
  Heart heart;
  if (nn_ms.size() >= fewest_for_rate) heart.mean_nn_ms = mean_of(nn_ms);
  heart.coverage = std::min(1.0, sum_of(nn_ms) / 1000 / length_s);
  heart.shows_variability = successive_differences_ms(trusted).size() >= fewest_for_variability;
  heart.trusted = std::move(trusted);
  return heart;
}

Heart from_waveform(const Window& window, Sensor sensor, HeartSignal kind) {
  if (window.rate_hz(sensor) < lowest_rate_hz(kind)) return {};
  const std::vector<Beat> beats = find_beats(kind, window.samples(sensor), window.rate_hz(sensor));
  if (beats.empty()) return {};
  Heart heart = from_intervals(normal_intervals(intervals_between(beats, good_beat_quality)),
                               window.length_s());
  const Series rough_ms = lengths_ms(normal_intervals(intervals_between(beats, 0.5)));
  if (rough_ms.size() >= fewest_for_rate) heart.mean_nn_ms = mean_of(rough_ms);
  return heart;
}

/// The series' entries that end in [start_s, end_s), less any that repeats a time.
HeartIntervals reported_within(const IntervalSeries& series, double start_s, double end_s) {
  HeartIntervals intervals;
  auto i = static_cast<std::size_t>(std::ranges::lower_bound(series.end_s, start_s) -
                                    series.end_s.begin());
  for (; i < series.end_s.size() && series.end_s[i] < end_s; ++i) {
    HeartInterval interval{series.end_s[i] - start_s, series.rr_ms[i]};
    if (!intervals.empty()) {
      const double step_s = interval.end_s - intervals.back().end_s;
      if (step_s <= 0) continue;
      interval.follows = series.beat_to_beat
                             ? std::abs(step_s - interval.rr_ms / 1000) < adjacent_within_s
                             : step_s <= longest_sampling_step_s;
    }
    intervals.push_back(interval);
  }
  return intervals;
}

/// A sampled rate is already an average, so it has no ectopic beats to remove, and few samples
/// say much. Each covers the usual time between samples.
Heart from_sampled_rate(const HeartIntervals& reported, double length_s) {
  Heart heart{.trusted = within_range(reported), .beat_to_beat = false};
  Series steps_s;
  for (std::size_t i = 1; i < heart.trusted.size(); ++i) {
    if (!heart.trusted[i].follows) continue;
    steps_s.push_back(heart.trusted[i].end_s - heart.trusted[i - 1].end_s);
  }
  const auto count = static_cast<double>(heart.trusted.size());
  heart.mean_nn_ms = mean_of(lengths_ms(heart.trusted));
  heart.coverage = steps_s.empty() ? 0 : std::min(1.0, count * mean_of(steps_s) / length_s);
  heart.shows_variability = steps_s.size() >= 3;
  return heart;
}

Heart from_device(const IntervalSeries& series, double start_s, double end_s) {
  const HeartIntervals reported = reported_within(series, start_s, end_s);
  if (reported.empty()) return {};
  return series.beat_to_beat ? from_intervals(normal_intervals(reported), end_s - start_s)
                             : from_sampled_rate(reported, end_s - start_s);
}

/// Higher for a source that shows more.
int worth(const Heart& heart) {
  if (heart.shows_variability) return 3;
  if (!std::isnan(heart.mean_nn_ms)) return 2;
  return std::isnan(heart.coverage) ? 0 : 1;
}

}  // namespace

Heart read_heart(const Recording& recording, double start_s, double end_s) {
  const Window window(recording, start_s, end_s);
  // A device's own figures come from the same sensor, and go on when that is flat or off the skin.
  const bool raw = recording.find(Sensor::ecg) != nullptr || recording.find(Sensor::bvp) != nullptr;
  Heart first = raw ? from_waveform(window, Sensor::ecg, HeartSignal::ecg)
                    : from_device(recording.beats, start_s, end_s);
  if (first.shows_variability) return first;
  Heart second = raw ? from_waveform(window, Sensor::bvp, HeartSignal::ppg)
                     : from_device(recording.heart_rate, start_s, end_s);
  return worth(second) > worth(first) ? std::move(second) : std::move(first);
}

}  // namespace vagus
