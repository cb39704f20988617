#pragma once

#include <string>

#include "common/cli/command_line.hpp"

// Help and manual, both from a program's commands. An option's default is the value that its target
// holds, so call these before parsing.

namespace vagus {

/// What `PROGRAM --help` prints.
std::string help_of(const Program& program);

/// What `PROGRAM COMMAND --help` prints.
std::string help_of(const Program& program, const Command& command);

/// What `PROGRAM --manual` prints: the source of its man page.
std::string manual_of(const Program& program);

}  // namespace vagus
