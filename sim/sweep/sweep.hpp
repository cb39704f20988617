#pragma once

#include <string>

#include "sim/output_folder.hpp"
#include "sim/study_data.hpp"
#include "sim/sweep/ranks.hpp"

namespace vagus {

/// Runs a study with a [sweep], fills the output folder and returns the table for a terminal.
///
/// Each finished run is saved in the folder under the hash of its settings and inputs, so the same
/// command resumes an interrupted sweep. Ranks take the runs in turn and meet in that folder. Rank
/// 0 writes the results, and the others return "".
std::string run_sweep(Study study, StudyData& data, const OutputFolder& folder, Ranks& ranks,
                      ThreadPool& pool);

}  // namespace vagus
