#include "client/inference/live_recording.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/core/error.hpp"
#include "common/io/read_options.hpp"

namespace vagus {
namespace {

std::size_t samples_received(const Channel& channel) {
  return channel.dropped + channel.samples.size();
}

double reach_s(const Channel& channel) {
  return channel.start_s + static_cast<double>(samples_received(channel)) / channel.rate_hz;
}

/// How many of the channel's samples lie clearly before this time.
std::size_t samples_before(const Channel& channel, double time_s) {
  return static_cast<std::size_t>(std::max(0.0, (time_s - channel.start_s) * channel.rate_hz - 1));
}

void forget_before(Channel& channel, double time_s) {
  const std::size_t stale =
      std::clamp(samples_before(channel, time_s), channel.dropped, samples_received(channel)) -
      channel.dropped;
  channel.samples.erase(channel.samples.begin(),
                        channel.samples.begin() + static_cast<long>(stale));
  channel.dropped += stale;
}

void forget_before(IntervalSeries& series, double time_s) {
  const auto stale = std::ranges::lower_bound(series.end_s, time_s) - series.end_s.begin();
  series.end_s.erase(series.end_s.begin(), series.end_s.begin() + stale);
  series.rr_ms.erase(series.rr_ms.begin(), series.rr_ms.begin() + stale);
}

}  // namespace

LiveRecording::LiveRecording(FeatureRecipe recipe, WindowVisitor visit)
    : recipe_(std::move(recipe)), visit_(std::move(visit)) {
  recording_.heart_rate.beat_to_beat = false;
}

void LiveRecording::expect_channel(Sensor sensor, double rate_hz) {
  if (const Channel* known = recording_.find(sensor); known == nullptr) {
    recording_.channels.push_back({.sensor = sensor, .rate_hz = rate_hz});
  } else if (known->rate_hz != rate_hz) {
    refuse("{} was announced at {} Hz, and its rate cannot change.", sensor_name(sensor),
           known->rate_hz);
  }
}

void LiveRecording::expect_intervals(bool beat_to_beat) {
  (beat_to_beat ? expects_beats_ : expects_heart_rate_) = true;
}

void LiveRecording::add_samples(Sensor sensor, double time_s, std::span<const float> samples) {
  const auto channel = std::ranges::find(recording_.channels, sensor, &Channel::sensor);
  if (channel == recording_.channels.end()) {
    refuse("{0} has no rate. Announce it first, with a line such as signal,{0},64.",
           sensor_name(sensor));
  }
  if (samples_received(*channel) == 0) {
    channel->start_s = time_s;
  } else if (time_s < reach_s(*channel) - std::max(1.0, 1 / channel->rate_hz)) {
    refuse("{} goes back from {} s to {} s. Send each signal in time order.", sensor_name(sensor),
           reach_s(*channel), time_s);
  }
  const auto first = static_cast<std::size_t>(
      std::max(0.0, std::round((time_s - channel->start_s) * channel->rate_hz)));
  arrive_at(time_s);

  if (channel->samples.empty()) {  // a long pause needs no room
    channel->dropped =
        std::max(channel->dropped, std::min(first, samples_before(*channel, next_start_s())));
  }
  if (first > samples_received(*channel)) channel->samples.resize(first - channel->dropped, NAN);
  samples = samples.subspan(std::min(samples_received(*channel) - first, samples.size()));
  channel->samples.insert(channel->samples.end(), samples.begin(), samples.end());
  recording_.duration_s = std::max(recording_.duration_s, reach_s(*channel));
  visit_whole_windows();
}

void LiveRecording::add_interval(bool beat_to_beat, double end_s, float rr_ms) {
  IntervalSeries& series = beat_to_beat ? recording_.beats : recording_.heart_rate;
  if (!series.end_s.empty() && end_s < series.end_s.back()) {
    refuse("the time goes back from {} s to {} s. Send each signal in time order.",
           series.end_s.back(), end_s);
  }
  arrive_at(end_s);
  expect_intervals(beat_to_beat);
  if (series.end_s.empty() || end_s > series.end_s.back()) {
    series.end_s.push_back(end_s);
    series.rr_ms.push_back(rr_ms);
  }
  visit_whole_windows();
}

void LiveRecording::advance_to(double time_s) {
  arrive_at(time_s);
  visit_windows_until(time_s);
}

void LiveRecording::arrive_at(double time_s) {
  if (time_s > recording_.duration_s + longest_pause_s) {
    refuse(
        "the time jumps from {} s to {} s, which is over a day. Count seconds from the "
        "stream's start.",
        recording_.duration_s, time_s);
  }
  recording_.duration_s = std::max(recording_.duration_s, time_s);
  visit_windows_until(time_s - patience_s);
}

void LiveRecording::visit_whole_windows() {
  const auto last_s = [](const IntervalSeries& series) {
    return series.end_s.empty() ? 0 : series.end_s.back();
  };
  double whole_s = recording_.duration_s;
  for (const Channel& channel : recording_.channels) whole_s = std::min(whole_s, reach_s(channel));
  if (expects_beats_) whole_s = std::min(whole_s, last_s(recording_.beats));
  if (expects_heart_rate_) whole_s = std::min(whole_s, last_s(recording_.heart_rate));
  visit_windows_until(whole_s);
}

void LiveRecording::visit_windows_until(double end_s) {
  for (const std::size_t count = window_count(recipe_, end_s); visited_ < count;) {
    visit_(recording_, next_start_s());
    ++visited_;
    for (Channel& channel : recording_.channels) forget_before(channel, next_start_s());
    forget_before(recording_.beats, next_start_s());
    forget_before(recording_.heart_rate, next_start_s());
  }
}

}  // namespace vagus
