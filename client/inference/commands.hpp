#pragma once

#include "common/cli/command_line.hpp"

namespace vagus {

Command predict_command();
Command stream_command();

}  // namespace vagus
