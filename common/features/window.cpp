#include "common/features/window.hpp"

#include <algorithm>
#include <cmath>

#include "common/signal/gaps.hpp"
#include "common/signal/peaks.hpp"

namespace vagus {
namespace {

/// Where the first sample at or after `time_s` is held. The rounding comes before `dropped` is
/// subtracted, so that a stream picks the same samples as a file.
std::size_t held_index(const Channel& channel, double time_s) {
  constexpr double slack = 1e-6;  // of a sample, for times that are not exact in binary
  const double index = std::ceil((time_s - channel.start_s) * channel.rate_hz - slack);
  return static_cast<std::size_t>(std::clamp(index - static_cast<double>(channel.dropped), 0.0,
                                             static_cast<double>(channel.samples.size())));
}

}  // namespace

std::span<const float> Window::samples(Sensor sensor) const {
  const Channel* channel = recording_->find(sensor);
  if (channel == nullptr || channel->rate_hz <= 0 || end_s_ <= start_s_) return {};
  const std::size_t first = held_index(*channel, start_s_);
  return std::span(channel->samples).subspan(first, held_index(*channel, end_s_) - first);
}

double Window::rate_hz(Sensor sensor) const {
  const Channel* channel = recording_->find(sensor);
  return channel == nullptr ? 0 : channel->rate_hz;
}

std::optional<Excerpt> Window::excerpt(Sensor sensor) const {
  const std::span<const float> raw = samples(sensor);
  const auto present = std::ranges::count_if(raw, [](float value) { return std::isfinite(value); });
  if (present < 2 || static_cast<double>(2 * present) < length_s() * rate_hz(sensor)) return {};
  return Excerpt{bridge_gaps(raw), rate_hz(sensor)};
}

std::optional<Excerpt> Window::level(Sensor sensor) const {
  std::optional<Excerpt> found = excerpt(sensor);
  if (found && min_of(found->x) == max_of(found->x)) return {};
  return found;
}

std::optional<Excerpt> Window::waveform(Sensor sensor) const {
  std::optional<Excerpt> found = excerpt(sensor);
  if (!found || is_clipped(found->x)) return {};
  const std::size_t longest = samples_in(2, found->rate_hz);
  std::size_t live = 0;
  for (const Stretch stretch : live_stretches(samples(sensor), longest, longest)) {
    live += stretch.count;
  }
  if (2 * live <= found->x.size()) return {};
  return found;
}

const Heart& Window::heart() {
  if (!heart_) heart_ = read_heart(*recording_, start_s_, end_s_);
  return *heart_;
}

}  // namespace vagus
