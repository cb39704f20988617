#pragma once

#include "common/report/results.hpp"
#include "common/study/simulation_options.hpp"

namespace vagus {

/// Gives each method that ran on the virtual clock the figures virtual_time_s and, if there is a
/// target, time_to_target_s and bytes_to_target; and adds a section that plots accuracy against
/// time and bytes. The target is reached in the first round whose validation accuracy is at or
/// above it. Figures are means over folds, and empty if any fold never gets there.
void report_virtual_clock(const SystemOptions& system, StudyResults& results);

}  // namespace vagus
