#pragma once

#include "common/io/recording.hpp"
#include "common/signal/intervals.hpp"

namespace vagus {

/// What a window shows of the heart.
struct Heart {
  HeartIntervals trusted;          ///< timed well enough for variability
  double mean_nn_ms = unmeasured;  ///< needs less trust, so it may rest on more beats
  double coverage = unmeasured;    ///< the share of the window that `trusted` spans
  bool beat_to_beat = true;        ///< false for a sampled heart rate
  bool shows_variability = false;  ///< whether `trusted` is enough to measure it
};

/// The heart in [start_s, end_s), from the first source that shows variability there, or else the
/// first that shows a rate: ECG, then BVP; or, in a recording with neither, the device's
/// intervals, then its sampled heart rate.
Heart read_heart(const Recording& recording, double start_s, double end_s);

}  // namespace vagus
