#include "common/features/heart.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace vagus {
namespace {

constexpr std::size_t fewest_for_rate = 5;  // intervals

/// A detector finds beats in any noise. Even under strong movement, a quarter of true beats have a
/// quality of 0.75; in noise fewer do.
bool has_heartbeat(std::span<const Beat> beats) {
  const auto fair = std::ranges::count_if(beats, [](Beat beat) { return beat.quality >= 0.75; });
  return 4 * fair >= std::ssize(beats);
}

/// Higher for a source that shows more.
int worth(const Heart& heart) {
  if (heart.shows_variability) return 3;
  if (!std::isnan(heart.mean_nn_ms)) return 2;
  return std::isnan(heart.coverage) ? 0 : 1;
}

}  // namespace

Heart heart_from_intervals(const HeartIntervals& intervals, double window_s) {
  Heart heart{.trusted = normal_intervals(intervals)};
  const Series nn_ms = lengths_ms(heart.trusted);
  if (nn_ms.size() >= fewest_for_rate) heart.mean_nn_ms = mean_of(nn_ms);
  if (!intervals.empty()) heart.coverage = std::min(1.0, sum_of(nn_ms) / 1000 / window_s);
  heart.shows_variability = successive_differences_ms(heart.trusted).size() >= fewest_differences;
  return heart;
}

Heart heart_from_beats(std::span<const Beat> beats, double window_s) {
  if (beats.empty()) return {};
  if (!has_heartbeat(beats)) return {.coverage = 0};
  Heart heart = heart_from_intervals(intervals_between(beats, good_beat_quality), window_s);
  if (heart.trusted.empty()) heart.coverage = 0;
  heart.mean_nn_ms = heart_from_intervals(intervals_between(beats, 0), window_s).mean_nn_ms;
  return heart;
}

Heart heart_from_sampled_rate(const HeartIntervals& samples, double window_s) {
  Heart heart{.trusted = within_range(samples), .beat_to_beat = false};
  if (heart.trusted.empty()) return {};
  Series steps_s;
  for (std::size_t i = 1; i < heart.trusted.size(); ++i) {
    if (!heart.trusted[i].follows) continue;
    steps_s.push_back(heart.trusted[i].end_s - heart.trusted[i - 1].end_s);
  }
  const auto count = static_cast<double>(heart.trusted.size());
  heart.mean_nn_ms = mean_of(lengths_ms(heart.trusted));
  heart.coverage = steps_s.empty() ? 0 : std::min(1.0, count * mean_of(steps_s) / window_s);
  heart.shows_variability = steps_s.size() >= 3;
  return heart;
}

Heart better_of(Heart first, Heart second) {
  return worth(second) > worth(first) ? std::move(second) : std::move(first);
}

}  // namespace vagus
