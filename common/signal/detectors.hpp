#pragma once

// The detectors behind find_beats. Each takes up to two minutes of signal without gaps.

#include <vector>

#include "common/signal/beats.hpp"
#include "common/signal/statistics.hpp"

namespace vagus {

std::vector<Beat> detect_r_peaks(SeriesView ecg, double rate_hz);
std::vector<Beat> detect_pulses(SeriesView ppg, double rate_hz);

/// Sets each beat's quality to the correlation of `wave`, from `before_s` ahead of the beat to
/// `after_s` past it, with the typical beat there. A negative correlation counts as 0.
void rate_shapes(std::vector<Beat>& beats, SeriesView wave, double rate_hz, double before_s,
                 double after_s);

}  // namespace vagus
