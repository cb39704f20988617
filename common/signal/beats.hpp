#pragma once

#include <span>
#include <vector>

namespace vagus {

enum class HeartSignal { ecg, ppg };

struct Beat {
  double time_s = 0;   ///< from the first sample: the R peak, or the pulse's steepest upslope
  double quality = 0;  ///< 0 to 1: the correlation of its shape with that of the typical beat
};

/// A beat of this quality is timed well enough for heart-rate variability.
inline constexpr double good_beat_quality = 0.9;

/// The lowest sample rate at which beats can be found.
constexpr double lowest_rate_hz(HeartSignal kind) { return kind == HeartSignal::ecg ? 50 : 10; }

/// The beats of a channel of any length, in time order and timed between samples. Missing (NaN)
/// and flat stretches have none. Refuses a rate under lowest_rate_hz.
std::vector<Beat> find_beats(HeartSignal kind, std::span<const float> samples, double rate_hz);

}  // namespace vagus
