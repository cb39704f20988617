#pragma once

#include <string>

namespace vagus::synth {

inline constexpr const char* marker_name = "SYNTHETIC.txt";

/// Leaves `path` an existing folder that holds at most the marker. Refuses, before it removes
/// anything, a folder that holds more than write_synthetic_study puts there.
void clear_study_folder(const std::string& path);

void make_folder(const std::string& path);

}  // namespace vagus::synth
