#pragma once

#include <string>

#include "server/runtime/deployment.hpp"

namespace vagus {

/// Writes the rounds so far to history.csv in `folder`. After the finish it also writes
/// results.csv, subjects.csv and report.html. All come from the summaries that clients sent.
void write_outputs(const Deployment& deployment, const std::string& folder);

}  // namespace vagus
