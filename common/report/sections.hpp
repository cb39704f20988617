#pragma once

// The standard parts of the report. Each is empty when it has nothing to show.

#include <string>

#include "common/report/results.hpp"

namespace vagus {

/// Three charts of this width make a row.
inline constexpr double small_chart_width = 350;

std::string comparison_html(const StudyResults& results);
std::string learning_curves_html(const StudyResults& results);
std::string subject_scores_html(const StudyResults& results);
std::string confusions_html(const StudyResults& results);
std::string mixtures_html(const StudyResults& results);

}  // namespace vagus
