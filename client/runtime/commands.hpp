#pragma once

#include "common/cli/command_line.hpp"

namespace vagus {

Command join_command();
Command train_command();

}  // namespace vagus
