#pragma once

#include <string>

#include "common/study/study.hpp"

namespace vagus {

/// Refuses a study that only the simulator can run. Messages start with `origin`.
void check_deployable(const Study& study, const std::string& origin);

}  // namespace vagus
