#include <memory>

#include "common/core/files.hpp"
#include "common/model/model_file.hpp"
#include "sim/commands/commands.hpp"

namespace vagus {

Command inspect_command() {
  const auto path = std::make_shared<std::string>();
  return {.name = "inspect",
          .help = "Describe a model file, as JSON",
          .arguments = {{"MODEL", path.get(), "The model file (.vgm)", true}},
          .run = [path] { write_output(describe_model(read_model(*path))); }};
}

}  // namespace vagus
