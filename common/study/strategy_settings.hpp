#pragma once

#include "common/federation/strategy_options.hpp"
#include "common/study/settings.hpp"

namespace vagus {

Settings strategy_settings(StrategyOptions& options);

}  // namespace vagus
