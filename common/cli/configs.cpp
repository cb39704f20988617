#include "common/cli/configs.hpp"

#include <algorithm>
#include <filesystem>
#include <vector>

#include "common/core/error.hpp"
#include "common/core/text.hpp"

namespace vagus {

std::string find_study(const std::string& name_or_path) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (name_or_path.find_first_of("/.") != std::string::npos ||
      fs::is_regular_file(name_or_path, ignored)) {
    return name_or_path;
  }
  const fs::path program = fs::read_symlink("/proc/self/exe", ignored);
  if (program.empty()) {
    refuse("{}: there is no such file, and without /proc a study cannot be found by its name.",
           name_or_path);
  }
  const fs::path folder = program.parent_path().parent_path() / "share/vagus/configs";
  std::vector<std::string> names;
  for (const fs::path& file : fs::directory_iterator(folder, ignored)) {
    if (file.extension() != ".toml") continue;
    if (file.stem() == name_or_path) return file;
    names.push_back(file.stem());
  }
  if (names.empty()) {
    refuse("{}: there is no such file, and no study is installed in {}.", name_or_path,
           folder.string());
  }
  std::ranges::sort(names);
  refuse("{}: there is no such file, and no study of that name.{} The studies in {} are {}.",
         name_or_path, did_you_mean(name_or_path, names), folder.string(), join(names));
}

}  // namespace vagus
