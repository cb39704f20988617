#include <algorithm>
#include <cmath>

#include "common/signal/intervals.hpp"

namespace vagus {
namespace {

constexpr double longest_bridge_s = 3;

/// The second derivatives of the not-a-knot cubic spline through four or more points.
Series spline_bends(std::span<const HeartInterval> run) {
  const std::size_t last = run.size() - 1;
  const auto width = [run](std::size_t i) { return run[i + 1].end_s - run[i].end_s; };
  const auto slope = [&](std::size_t i) { return (run[i + 1].rr_ms - run[i].rr_ms) / width(i); };

  // Row i says that the slope is continuous at point i.
  Series below(last);
  Series diagonal(last);
  Series above(last);
  Series bends(last + 1);
  for (std::size_t i = 1; i < last; ++i) {
    below[i] = width(i - 1);
    diagonal[i] = 2 * (width(i - 1) + width(i));
    above[i] = width(i);
    bends[i] = 6 * (slope(i) - slope(i - 1));
  }
  // Each end's bend continues the line through the next two, which puts it in their row.
  const double head = width(0) / width(1);
  const double tail = width(last - 1) / width(last - 2);
  diagonal[1] += width(0) * (1 + head);
  above[1] -= width(0) * head;
  diagonal[last - 1] += width(last - 1) * (1 + tail);
  below[last - 1] -= width(last - 1) * tail;

  for (std::size_t i = 2; i < last; ++i) {
    const double factor = below[i] / diagonal[i - 1];
    diagonal[i] -= factor * above[i - 1];
    bends[i] -= factor * bends[i - 1];
  }
  for (std::size_t i = last - 1; i > 0; --i) {
    bends[i] = (bends[i] - above[i] * bends[i + 1]) / diagonal[i];
  }
  bends[0] = bends[1] + head * (bends[1] - bends[2]);
  bends[last] = bends[last - 1] + tail * (bends[last - 1] - bends[last - 2]);
  return bends;
}

/// The second derivative at each interval, from one spline for each run without a gap.
Series bends_of_runs(std::span<const HeartInterval> intervals) {
  Series bends(intervals.size());
  for (std::size_t first = 0, end = 0; first < intervals.size(); first = end) {
    end = first + 1;
    while (end < intervals.size() && intervals[end].follows) ++end;
    if (end - first < 4) continue;
    std::ranges::copy(spline_bends(intervals.subspan(first, end - first)), &bends[first]);
  }
  return bends;
}

}  // namespace

Series tachogram(const HeartIntervals& intervals, double rate_hz, Interpolation interpolation) {
  const Series bends =
      interpolation == Interpolation::cubic ? bends_of_runs(intervals) : Series(intervals.size());
  Series samples;
  const auto next_s = [&] {
    return intervals.front().end_s + static_cast<double>(samples.size()) / rate_hz;
  };
  for (std::size_t i = 1; i < intervals.size(); ++i) {
    const HeartInterval& from = intervals[i - 1];
    const HeartInterval& to = intervals[i];
    const double width_s = to.end_s - from.end_s;
    while (next_s() < to.end_s) {
      const double t = (next_s() - from.end_s) / width_s;
      double rr_ms = from.rr_ms + t * (to.rr_ms - from.rr_ms);
      if (to.follows) {
        const double bend = (2 - t) * bends[i - 1] + (1 + t) * bends[i];
        rr_ms -= bend * t * (1 - t) * width_s * width_s / 6;
      }
      samples.push_back(to.follows || width_s <= longest_bridge_s ? rr_ms : unmeasured);
    }
  }
  return samples;
}

}  // namespace vagus
