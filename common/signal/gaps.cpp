#include "common/signal/gaps.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace vagus {
namespace {

/// A quick test that nothing is missing or flat. A flat run that is too long would hold a whole
/// block of half that length, and a block that changes says so within a few samples.
bool is_lively(std::span<const float> samples, std::size_t longest_flat) {
  if (samples.empty() || count_present(samples) < samples.size()) return false;
  const std::size_t step = std::max<std::size_t>(1, longest_flat / 2);
  for (std::size_t i = 0; i + step < samples.size(); i += step) {
    const std::span<const float> part = samples.subspan(i, step + 1);
    if (std::ranges::adjacent_find(part, std::not_equal_to()) == part.end()) return false;
  }
  return true;
}

}  // namespace

std::size_t count_present(std::span<const float> samples) {
  std::size_t count = 0;
  for (const float sample : samples) count += std::isfinite(sample) ? 1 : 0;
  return count;
}

std::vector<Stretch> live_stretches(std::span<const float> samples, std::size_t longest_gap,
                                    std::size_t longest_flat) {
  if (is_lively(samples, longest_flat)) return {{.count = samples.size()}};
  std::vector<Stretch> stretches;
  bool open = false;
  for (std::size_t first = 0, end = 0; first < samples.size(); first = end) {
    end = first + 1;
    if (!std::isfinite(samples[first])) {
      while (end < samples.size() && !std::isfinite(samples[end])) ++end;
      if (end - first > longest_gap) open = false;
      continue;
    }
    while (end < samples.size() && samples[end] == samples[first]) ++end;
    if (end - first > longest_flat) {
      open = false;
      continue;
    }
    if (!open) stretches.push_back({.first = first});
    open = true;
    stretches.back().count = end - stretches.back().first;
  }
  return stretches;
}

Series bridge_gaps(std::span<const float> samples) {
  Series x(samples.begin(), samples.end());
  if (std::isfinite(sum_of(x))) return x;
  const auto present = [](double value) { return std::isfinite(value); };
  for (auto gap = std::ranges::find_if_not(x, present); gap != x.end();) {
    const auto after = std::find_if(gap, x.end(), present);
    if (gap == x.begin() && after == x.end()) return {};
    const double from = gap == x.begin() ? *after : *(gap - 1);
    const double to = after == x.end() ? from : *after;
    const auto steps = static_cast<double>(after - gap + 1);
    for (auto sample = gap; sample != after; ++sample) {
      *sample = std::lerp(from, to, static_cast<double>(sample - gap + 1) / steps);
    }
    gap = std::find_if_not(after, x.end(), present);
  }
  return x;
}

bool is_clipped(SeriesView x) {
  const auto count = std::ssize(x);
  const auto at_top = std::ranges::count(x, max_of(x));
  if (10 * at_top < count) return false;
  const auto at_bottom = std::ranges::count(x, min_of(x));
  return 10 * at_bottom >= count && 2 * (at_top + at_bottom) > count;
}

}  // namespace vagus
