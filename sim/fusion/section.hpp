#pragma once

#include <span>

#include "common/report/results.hpp"
#include "sim/fusion/summary.hpp"

namespace vagus {

/// The report's part on fusion: a table, the timeline of the subject of median accuracy, and
/// accuracy against compute as delta varies.
ReportSection fusion_section(const std::string& trained_method, const FusionSummary& summary,
                             std::span<const FusionScores* const> scores,
                             const StudyResults& results);

}  // namespace vagus
