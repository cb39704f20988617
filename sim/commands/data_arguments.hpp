#pragma once

#include <string>
#include <vector>

#include "common/cli/command_line.hpp"
#include "common/study/data_options.hpp"

namespace vagus {

/// The options that the commands which read recordings have in common.
struct DataArguments {
  DataOptions options;
  std::vector<std::string> overrides;

  /// The input, --signal, --rate and --set, followed by `own`.
  std::vector<Argument> with(const char* input_name, const char* input_help,
                             std::vector<Argument> own);

  /// The options with --set applied. Refuses a value that a study file could not have.
  DataOptions resolve() const;
};

void log_notes(const Notes& notes);

}  // namespace vagus
