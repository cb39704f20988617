#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/signal/statistics.hpp"

namespace vagus {

/// Samples first .. first + count - 1.
struct Stretch {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// How many samples are finite.
std::size_t count_present(std::span<const float> samples);

/// The stretches between runs of more than `longest_gap` missing samples and runs of more than
/// `longest_flat` equal ones. Each starts and ends with a sample that is present.
std::vector<Stretch> live_stretches(std::span<const float> samples, std::size_t longest_gap,
                                    std::size_t longest_flat);

/// The samples with a straight line through each gap, and the nearest value in a gap at either
/// end. Empty if every sample is missing.
Series bridge_gaps(std::span<const float> samples);

/// Whether a waveform spends most of its time on its highest and lowest value, and a tenth or more
/// on each: it has outgrown the sensor's range.
bool is_clipped(SeriesView x);

}  // namespace vagus
