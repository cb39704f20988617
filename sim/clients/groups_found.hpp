#pragma once

#include <vector>

#include "common/report/results.hpp"
#include "common/study/simulation_options.hpp"
#include "sim/fold_clients.hpp"

namespace vagus {

/// Where clients are in hidden groups, gives each method with mixtures the figure own_group_share:
/// of the weight that a client gives to others, the mean share that stays within its group.
void report_groups_found(const std::vector<FoldClient>& clients, const ClientOptions& options,
                         StudyResults& results);

}  // namespace vagus
