#pragma once

#include "common/features/group.hpp"

// The inputs of the three neural detectors. docs/neural.md defines each feature.

namespace vagus {

// Table 1 of Ninh et al.
FeatureGroup cvxeda_group();
FeatureGroup elgendi_group();

/// The hybrid CNN's segment: the window's last 60 s of pulse wave, at 64 Hz, in the sensor's units.
FeatureGroup wave_group();

/// The same, divided by its own standard deviation.
FeatureGroup pulse_group();

// The maps of Kuttala et al., row by row.
FeatureGroup heartbands_group();
FeatureGroup edabands_group();
FeatureGroup heartdct_group();
FeatureGroup edadct_group();

/// "0", "1", ...
std::vector<std::string> numbered_features(std::size_t count);

/// The wrist's skin conductance, averaged down to about 4 Hz.
std::optional<Excerpt> slow_conductance(const Window& window);

/// The intervals with each one outside 300-2000 ms replaced by a straight line between the good
/// ones around it. Empty if none is good.
Series intervals_in_range(SeriesView rr_ms);

/// The same for each interval that differs by over 20% from the one before (Malik's rule). The
/// interval after a replaced one is not judged.
Series intervals_without_ectopics(SeriesView rr_ms);

}  // namespace vagus
