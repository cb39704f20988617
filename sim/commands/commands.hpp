#pragma once

#include "common/cli/command_line.hpp"

// The commands of `vagus`. Each is defined in the file of its name.

namespace vagus {

Command run_command();
Command check_command();
Command features_command();
Command beats_command();
Command synth_command();
Command inspect_command();
Command export_command();

}  // namespace vagus
