#pragma once

#include "common/signal/statistics.hpp"

namespace vagus {

/// The rate of a pulse train against time: hz[k] is at first_s + k * step_s.
struct RateTrack {
  double first_s = 0;
  double step_s = 1;
  Series hz;

  /// The rate at the nearest step.
  double at(double time_s) const;
};

/// Follows the repetition rate, 30 to 220 a minute, of a train of positive bumps. The track is the
/// path through the spectrogram that collects the most power for the least change of rate
/// (Viterbi's algorithm). The heart changes pace slowly, while movement comes and goes. The signal
/// is sampled at 8 Hz or more.
RateTrack track_rate(SeriesView bumps, double rate_hz);

}  // namespace vagus
