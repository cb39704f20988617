#pragma once

#include <span>

#include "common/federation/plan.hpp"
#include "common/report/results.hpp"

// What the results say about privacy, from the simulator or from a server.

namespace vagus {

/// Adds `epsilon` and `delta` to the figures of a method that followed this plan, if it has them.
void add_guarantee(const Plan& plan, MethodResult& method);

/// What was protected and how, for plans that differ in their strategy alone. It has no content if
/// nothing was.
ReportSection privacy_section(std::span<const Plan> plans);

}  // namespace vagus
