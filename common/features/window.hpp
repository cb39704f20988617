#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/features/heart.hpp"
#include "common/io/recording.hpp"
#include "common/signal/statistics.hpp"

namespace vagus {

/// A sensor's samples within a window, with gaps bridged.
struct Excerpt {
  Series x;
  double rate_hz = 0;
};

/// The part of a recording in [start_s, end_s). Feature groups see nothing else.
class Window {
 public:
  Window(const Recording& recording, double start_s, double end_s)
      : recording_(&recording), start_s_(start_s), end_s_(end_s) {}

  double length_s() const { return end_s_ - start_s_; }

  /// The sensor's samples as they are. Empty if it is absent.
  std::span<const float> samples(Sensor sensor) const;

  /// 0 if the sensor is absent.
  double rate_hz(Sensor sensor) const;

  /// Nothing if the sensor gave under half of the window's samples.
  std::optional<Excerpt> excerpt(Sensor sensor) const;

  /// The same for a level, such as skin conductance. Nothing if it never changes.
  std::optional<Excerpt> level(Sensor sensor) const;

  /// The same for an oscillation. Nothing if it is clipped, or flat for half of the window.
  std::optional<Excerpt> waveform(Sensor sensor) const;

  /// Found on first use, as is the heart, and shared by the groups that need them.
  const std::vector<Beat>& beats(HeartSignal kind);

  /// From the ECG, else the BVP; with neither, from the device's intervals, else its sampled rate.
  const Heart& heart();

 private:
  /// The entries of a device's series that end in the window, timed from its start.
  HeartIntervals reported(const IntervalSeries& series) const;

  const Recording* recording_;
  double start_s_;
  double end_s_;
  std::optional<std::vector<Beat>> r_peaks_;
  std::optional<std::vector<Beat>> pulses_;
  std::optional<Heart> heart_;
};

}  // namespace vagus
