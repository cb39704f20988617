#pragma once

#include <string>

#include "common/report/results.hpp"

namespace vagus {

/// One self-contained page. The same results give the same bytes. Parts with nothing to show are
/// left out; of a very large study the page shows a selection, and says so.
std::string report_html(const StudyResults& results);

}  // namespace vagus
